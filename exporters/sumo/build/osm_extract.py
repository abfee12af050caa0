"""The tags of an OpenStreetMap extract's roads, and the country and the side of the road that the extract shows."""

import re
from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path

from exporters.common.safe_xml import top_level

Tags = Mapping[str, str]

ZONE_KEYS = ("maxspeed:type", "source:maxspeed", "zone:maxspeed", "zone:traffic")  # with values such as DE:urban

_COUNTRY_KEYS = ("addr:country", "is_in:country_code")
_LEFT = "AU BD BN BS BW CY FJ GB GG HK ID IE IM IN JE JM JP KE LK MO MT MU MW MY MZ NA NP NZ PK SG TH TT TZ UG ZA ZM ZW"
_AGREED = 0.8  # the share of the tags that name a country; near a border they differ


@dataclass(frozen=True)
class Extract:
    """`roads` has the tags of each way that is a highway. `country` is a code such as US, or empty if none is told."""

    roads: dict[str, Tags]
    country: str

    @property
    def keeps_left(self) -> bool:
        """By the country. Where that is not told, by the roads that state their side."""
        sides = {tags["driving_side"] for tags in self.roads.values() if "driving_side" in tags}
        return self.country in _LEFT.split() if self.country else sides == {"left"}


def read_extract(path: Path) -> Extract:
    roads, countries = dict[str, Tags](), Counter[str]()
    for element in top_level(path):
        tags = {tag.get("k", ""): tag.get("v", "") for tag in element.iter("tag")}
        countries.update(_countries(tags) if tags else ())
        if element.tag == "way" and "highway" in tags:
            roads[element.get("id", "")] = tags
    country = next((code for code, count in countries.items() if count >= _AGREED * countries.total()), "")
    return Extract(roads, country)


def _countries(tags: Tags) -> set[str]:
    codes = {tags[key].upper() for key in _COUNTRY_KEYS if len(tags.get(key, "")) == 2}
    codes |= {code[1] for key in ("maxspeed", *ZONE_KEYS) if (code := re.match(r"([A-Z]{2})[:-]", tags.get(key, "")))}
    codes |= {"US" for key in tags if key.startswith("tiger:")}  # roads from the US census
    return {"GB" if code == "UK" else code for code in codes}
