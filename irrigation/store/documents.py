"""Versioned JSON for a District, a Result, or any dataclass that holds them.

A field that is added with a default needs no new version: older documents open with the default.
"""

from __future__ import annotations

from functools import cache
from typing import Any, TypeVar

from pydantic import TypeAdapter
from pydantic_core import SchemaSerializer, SchemaValidator, core_schema, from_json

from irrigation.district.specs import specs
from irrigation.language import Message
from irrigation.store.errors import NewerData

VERSION = 1
T = TypeVar("T")


def dumps(value: Any, kind: Any = None) -> str:
    """`kind` is needed only where the value's own type does not tell all, as with `tuple[Progress, ...]`."""
    kind = kind or type(value)
    _, serializer = _codec(kind)
    data = serializer.to_json(value, warnings=False, fallback=_plain)
    return f'{{"version":{VERSION},"data":{data.decode()}}}'


def loads(text: str | bytes, kind: type[T]) -> T:
    document = from_json(text)
    if document["version"] > VERSION:
        raise NewerData
    validator, _ = _codec(kind)  # type: ignore[arg-type]
    return validator.validate_python(document["data"])


@cache
def _codec(kind: Any) -> tuple[SchemaValidator, SchemaSerializer]:
    schema = _adapted(TypeAdapter(kind).core_schema)
    config = core_schema.CoreConfig(ser_json_inf_nan="constants")
    return SchemaValidator(schema, config), SchemaSerializer(schema, config)


def _adapted(schema: Any) -> Any:
    """A copy of pydantic's schema that keeps infinities and nested messages, and drops the rows that data came from."""
    if isinstance(schema, list):
        return [_adapted(item) for item in schema]
    if not isinstance(schema, dict):
        return schema
    schema = {key: _adapted(item) for key, item in schema.items()}
    if schema.get("type") != "dataclass":
        return schema
    if schema["cls"] is Message:
        writer = core_schema.plain_serializer_function_ser_schema(_write_value)
        return core_schema.no_info_plain_validator_function(_read_value, ref=schema.get("ref"), serialization=writer)
    if specs(schema["cls"]):  # a table's row
        for field in schema["schema"]["fields"]:
            field["serialization_exclude"] = field["name"] in ("place", "default_id")
    return {**schema, "config": {**schema.get("config", {}), "ser_json_inf_nan": "constants"}}


def _write_value(value: Any) -> Any:
    if isinstance(value, Message):
        return {"template": value.template, "values": {name: _write_value(item) for name, item in value.values.items()}}
    if isinstance(value, list | tuple):
        return [_write_value(item) for item in value]
    if hasattr(value, "tolist"):
        return value.tolist()
    return value if value is None or isinstance(value, str | int | float) else str(value)


def _read_value(value: Any) -> Any:
    if isinstance(value, dict):
        return Message(value["template"], **{name: _read_value(item) for name, item in value["values"].items()})
    return [_read_value(item) for item in value] if isinstance(value, list) else value


def _plain(value: Any) -> Any:
    """NumPy's numbers and arrays."""
    if hasattr(value, "tolist"):
        return value.tolist()
    raise TypeError(f"A {type(value).__name__} cannot be stored")
