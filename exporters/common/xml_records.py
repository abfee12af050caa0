"""Validated records as XML and back, with the schema of that XML. One set of rules serves all three.

A plain field is an attribute. A record is a child element, a list is repeated children, and a table is
repeated children with an `id`. A plain value inside a list or a table is the attribute `value`.
"""

import types
import typing
from typing import Annotated, Any, Literal, NamedTuple

from lxml import etree
from pydantic import BaseModel

from designer.model.errors import InputError, suggestion
from exporters.common.safe_xml import Element, xml_safe

_XS = "http://www.w3.org/2001/XMLSchema"
_XS_TYPES = {str: "xs:string", float: "xs:double", int: "xs:integer", bool: "xs:boolean"}
_SINGULARS = {"gives_way_to": "gives_way_to", "red_with": "red_with", "nema": "nema_phase", "day_plan": "switch"}


class _Shape(NamedTuple):
    kind: Literal["plain", "record", "list", "table"]
    inner: Any


def _shape(annotation: Any) -> _Shape:
    origin, arguments = typing.get_origin(annotation), typing.get_args(annotation)
    if origin in (Annotated, typing.Union, types.UnionType):
        return _shape(arguments[0])
    if origin in (tuple, dict):
        return _Shape("list", arguments[0]) if origin is tuple else _Shape("table", arguments[1])
    return _Shape(
        "record" if isinstance(annotation, type) and issubclass(annotation, BaseModel) else "plain", annotation
    )


def _fields(shape: _Shape) -> dict[str, _Shape]:
    """What an element of this shape holds; anything but a record has one field."""
    if shape.kind != "record":
        return {"value" if shape.kind == "plain" else "items": shape}
    return {name: _shape(field.annotation) for name, field in shape.inner.model_fields.items()}


def _tag(field: str, shape: _Shape) -> str:
    is_repeated = shape.kind in ("list", "table")
    return (_SINGULARS.get(field, field.removesuffix("s")) if is_repeated else field).replace("_", "-")


def _item(shape: _Shape) -> _Shape:
    return shape if shape.kind == "record" else _shape(shape.inner)


def to_element(tag: str, record: BaseModel) -> Element:
    """A record as XML."""
    return _element(tag, _shape(type(record)), record, {})


def _element(tag: str, shape: _Shape, value: Any, key: dict[str, str]) -> Element:
    element = etree.Element(tag, key)
    for name, field in _fields(shape).items():
        content = getattr(value, name) if shape.kind == "record" else value
        if content is None:
            continue
        if field.kind == "plain":
            text = repr(content).removesuffix(".0").lower() if isinstance(content, float | bool) else str(content)
            element.set(_tag(name, field), xml_safe(text))
        elif field.kind == "table":
            element.extend(
                _element(_tag(name, field), _item(field), v, {"id": xml_safe(str(k))}) for k, v in content.items()
            )
        else:
            items = content if field.kind == "list" else [content]
            element.extend(_element(_tag(name, field), _item(field), item, {}) for item in items)
            if field.kind == "list" and not items and _may_be_none(shape, name):
                element.set(f"no-{_tag(name, field)}", "true")
    return element


def _may_be_none(shape: _Shape, name: str) -> bool:
    """Whether an empty list has to be told from none."""
    return shape.kind == "record" and shape.inner.model_fields[name].default is None


def from_element(element: Element, model: type[BaseModel]) -> Any:
    """The data for `model` to validate. Raises InputError, with the line, for anything that it has no place for."""
    return _data(element, _shape(model), is_keyed=False)


def _data(element: Element, shape: _Shape, is_keyed: bool) -> Any:
    fields = {_tag(name, field): (name, field) for name, field in _fields(shape).items()}
    data: dict[str, Any] = {}
    for key, text in ((str(key), text) for key, text in element.items()):
        name, field = fields.get(key.removeprefix("no-"), ("", None))
        if field is not None and (field.kind == "plain") != key.startswith("no-"):
            data[name] = text if field.kind == "plain" else []
        elif not (key == "id" and is_keyed) and not key.startswith("{"):
            raise InputError(f"line {element.sourceline}: unknown attribute {key!r}{suggestion(key, fields)}")
    for child in element.iterchildren("*"):
        name, field = fields.get(str(child.tag), ("", None))
        if field is None or field.kind == "plain":
            raise InputError(
                f"line {child.sourceline}: unknown element {str(child.tag)!r}{suggestion(str(child.tag), fields)}"
            )
        content = _data(child, _item(field), field.kind == "table")
        if field.kind == "list":
            data.setdefault(name, []).append(content)
        elif field.kind == "record":
            data[name] = content
        elif child.get("id") is None or child.get("id") in data.setdefault(name, {}):
            raise InputError(f"line {child.sourceline}: each {child.tag!s} needs an id of its own")
        else:
            data[name][child.get("id")] = content
    return data if shape.kind == "record" else next(iter(data.values()), {"list": [], "table": {}}.get(shape.kind))


def schema_of(tag: str, model: type[BaseModel]) -> Element:
    """The XML schema of such records."""
    schema = etree.Element(f"{{{_XS}}}schema", nsmap={"xs": _XS})
    _declare(schema, {"name": tag}, _shape(model), is_keyed=False)
    return schema


def _declare(parent: Element, attributes: dict[str, str], shape: _Shape, is_keyed: bool) -> None:
    def add(owner: Element, kind: str, **values: str) -> Element:
        return etree.SubElement(owner, f"{{{_XS}}}{kind}", values)

    body, fields = add(add(parent, "element", **attributes), "complexType"), _fields(shape)
    if children := {name: field for name, field in fields.items() if field.kind != "plain"}:
        sequence = add(body, "sequence")
        for name, field in children.items():
            occurs = {"minOccurs": "0", "maxOccurs": "1" if field.kind == "record" else "unbounded"}
            _declare(sequence, {"name": _tag(name, field), **occurs}, _item(field), field.kind == "table")
    if is_keyed:
        add(body, "attribute", name="id", type="xs:string", use="required")
    for name, field in fields.items():
        if field.kind == "plain":
            is_needed = shape.kind != "record" or shape.inner.model_fields[name].is_required()
            attribute = add(body, "attribute", name=_tag(name, field), use="required" if is_needed else "optional")
            if field.inner in _XS_TYPES:
                attribute.set("type", _XS_TYPES[field.inner])
            else:
                choices = add(add(attribute, "simpleType"), "restriction", base="xs:string")
                for choice in typing.get_args(field.inner):
                    add(choices, "enumeration", value=choice)
        elif field.kind == "list" and _may_be_none(shape, name):
            add(body, "attribute", name=f"no-{_tag(name, field)}", type="xs:boolean")
