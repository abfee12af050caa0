"""What all parts of the model have in common."""

import math
from typing import Annotated, Any, Self

from pydantic import BaseModel, BeforeValidator, ConfigDict, Field, model_validator

from designer.model.errors import suggestion

LONGEST_CYCLE = 600


def _no_boolean(value: Any) -> Any:
    if isinstance(value, bool):
        raise ValueError(f"expected a number, got {str(value).lower()}")
    return value


Number = Annotated[float, BeforeValidator(_no_boolean)]
NonNegative = Annotated[Number, Field(ge=0)]
Positive = Annotated[Number, Field(gt=0)]
Seconds = Annotated[Number, Field(ge=0, le=LONGEST_CYCLE)]
SignedSeconds = Annotated[Number, Field(ge=-LONGEST_CYCLE, le=LONGEST_CYCLE)]


class Frozen(BaseModel):
    """An immutable record that refuses keys it does not know."""

    model_config = ConfigDict(frozen=True, allow_inf_nan=False, coerce_numbers_to_str=True)

    @model_validator(mode="before")
    @classmethod
    def _refuse_unknown_keys(cls, data: Any) -> Any:
        if isinstance(data, dict):
            for key in data:
                if key not in cls.model_fields:
                    raise ValueError(f"unknown key {key!r}{suggestion(str(key), cls.model_fields)}")
        return data


class CycleRange(Frozen):
    """The shortest and the longest cycle allowed, in seconds. A bare number fixes the cycle.

    The optimisers choose a multiple of `step`, if the range holds one. Any other cycle is safe too.
    """

    min: Annotated[Number, Field(ge=1, le=LONGEST_CYCLE)] = 30
    max: Annotated[Number, Field(ge=1, le=LONGEST_CYCLE)] = 120
    step: Annotated[int, Field(ge=1, le=LONGEST_CYCLE)] = 1

    @model_validator(mode="before")
    @classmethod
    def _from_number(cls, data: Any) -> Any:
        return {"min": data, "max": data} if isinstance(data, int | float) else data

    @model_validator(mode="after")
    def _is_not_empty(self) -> Self:
        if self.max < self.min:
            raise ValueError(f"max is {self.max:g}, less than min of {self.min:g}")
        return self

    @property
    def choices(self) -> range:
        """The whole cycles from which an optimiser chooses."""
        least, most = math.ceil(self.min - 1e-9), math.floor(self.max + 1e-9)
        return range(math.ceil(least / self.step) * self.step, most + 1, self.step) or range(least, most + 1)
