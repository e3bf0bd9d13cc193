"""How the pumping rules' sentences begin."""

from __future__ import annotations

from typing import Any

from irrigation.language import Message
from irrigation.rules.rule import Excess


def figures(excess: Excess, time: str) -> dict[str, Any]:
    """With `when`: the clock's time, or else the period's number."""
    when = Message("At {time}", time=time) if time else Message("In period {period}", period=excess.period)
    return {"when": when, **excess._asdict()}
