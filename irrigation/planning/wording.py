"""Small helpers for sentences."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from irrigation.language import Message

NAMES_IN_A_SENTENCE = 6


class Worded:
    """An answer that prints as its `message`."""

    def __str__(self) -> str:
        return str(self.message)  # type: ignore[attr-defined]


def all_of(parts: Sequence[Message | str]) -> Message:
    """As in: A, B and C."""
    if len(parts) < 2:
        return Message("{parts}", parts=list(parts))
    return Message("{first} and {last}", first=list(parts[:-1]), last=parts[-1])


def some_of(names: Sequence[str]) -> Message:
    if len(names) <= NAMES_IN_A_SENTENCE + 1:
        return all_of(names)
    shown = list(names[:NAMES_IN_A_SENTENCE])
    return Message("{names} and {count:,} more", names=shown, count=len(names) - len(shown))


def sentences(first: Message, *rest: Message | None) -> Message:
    for second in filter(None, rest):
        first = Message("{first} {second}", first=first, second=second)
    return first


def on_the_clock(value: Any, period_names: Sequence[str]) -> Any:
    """A message with each period's number replaced by its name, such as its clock times."""
    if isinstance(value, list):
        return [on_the_clock(item, period_names) for item in value]
    if not isinstance(value, Message):
        return value
    values = {name: on_the_clock(item, period_names) for name, item in value.values.items()}
    if isinstance(period := values.get("period"), int):
        values["period"] = period_names[period - 1]
    return Message(value.template, **values)
