"""A request's body as its shape, or what is wrong with it in the reader's language."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import islice
from typing import Any, get_args, get_origin

from pydantic import BaseModel, TypeAdapter, ValidationError
from pydantic_core import ErrorDetails, from_json, to_json

from irrigation.district import InputError, Problem
from irrigation.language import Message
from irrigation.server.responses import PROBLEMS_SHOWN

ITEMS_SEARCHED = 5_000  # for further faults, after a list's first
MOST_FAULTS, LONGEST_NAME = 10_000, 80

Path = tuple[int | str, ...]


def parse(model: type[BaseModel], body: bytes) -> BaseModel:
    try:
        return model.model_validate_json(body)
    except ValidationError as error:
        faults = islice(_all_faults(model, body, error), PROBLEMS_SHOWN)
        raise InputError(field_problem(path, _cause(fault)) for path, fault in faults) from None


def field_problem(path: Path, cause: Message) -> Problem:
    field = ".".join(str(part)[:LONGEST_NAME] for part in path) or "JSON"
    return Problem(Message("{field}: {cause}", field=field, cause=cause))


def _all_faults(model: type[BaseModel], body: bytes, error: ValidationError) -> Iterator[tuple[Path, ErrorDetails]]:
    """Every list stops at its first bad item, or a million of them would each be described. So look on from there."""
    stopped_at = {}
    for fault in _faults(error):
        yield fault["loc"], fault
        if len(fault["loc"]) > 1:
            stopped_at[str(fault["loc"][0])] = int(fault["loc"][1])
    for name, first in stopped_at.items():
        kind = model.model_fields[name].annotation
        if get_origin(kind) is list:
            item: TypeAdapter[Any] = TypeAdapter(get_args(kind)[0])
            for place, given in enumerate(from_json(body)[name][first + 1 : first + ITEMS_SEARCHED], first + 1):
                try:
                    item.validate_json(to_json(given), strict=True)
                except ValidationError as more:
                    yield from (((name, place, *fault["loc"]), fault) for fault in _faults(more))


def _faults(error: ValidationError) -> list[ErrorDetails]:
    if error.error_count() > MOST_FAULTS:  # only unknown fields come in such numbers
        return [ErrorDetails(type="many", loc=(), msg="", input=None, ctx={"count": error.error_count()})]
    return error.errors(include_url=False, include_input=False)


def _cause(fault: ErrorDetails) -> Message:
    limits: dict[str, Any] = fault.get("ctx", {})
    match fault["type"]:
        case "json_invalid":
            return Message("it is not valid JSON{place}.", place=_place_in(limits["error"]))
        case "missing":
            return Message("it is missing.")
        case "extra_forbidden":
            return Message("there is no such field.")
        case "many":
            return Message("it has {count:,} fields that do not exist or cannot be used.", count=limits["count"])
        case "int_type" | "int_parsing_size":
            return Message("it must be a whole number.")
        case "float_type" | "finite_number":
            return Message("it must be a number.")
        case "string_type":
            return Message("it must be text, in quotes.")
        case "list_type" | "tuple_type":
            return Message("it must be a list, in [ ].")
        case "model_type" | "dict_type":
            return Message("it must be an object, with its fields by name.")
        case "greater_than_equal":
            return Message("it must be at least {least:g}.", least=limits["ge"])
        case "less_than_equal":
            return Message("it must be at most {most:g}.", most=limits["le"])
        case "too_short":
            return Message("it must not be empty.")
        case "too_long":
            return Message("it may have at most {most:,} items.", most=limits["max_length"])
        case "enum":
            return Message("choose from {choices}.", choices=limits["expected"].split("'")[1::2])
        case "day":
            return Message("Write the day as year-month-day, such as 2027-06-30.")
        case "string_pattern_mismatch":
            return Message("it must be a time from 00:00 to 24:00.")
    return Message("its value cannot be used.")


def _place_in(error: str) -> Message | str:
    match error.split()[-4:]:
        case ["line", line, "column", column]:
            return Message(", at line {line}, column {column}", line=line, column=column)
    return ""
