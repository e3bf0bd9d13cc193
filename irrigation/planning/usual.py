"""The schedule that a district runs today, from the on/off patterns of its EPANET file."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace

from irrigation.district import District, Request, refusal
from irrigation.district.horizon import DAY_MINUTES
from irrigation.district.turns import Span
from irrigation.language import Message, counted
from irrigation.planning.wording import sentences
from irrigation.scheduling.result import Result


def usual_day(district: District) -> Result:
    """Today's turns, for the judge. Its district asks for each of them, at any hour but best at the usual one."""
    if not district.network.has_usual_day:
        raise refusal(Message("No hydrant has an on/off pattern, so the file has no usual schedule."))
    first = round(district.settings.first_hour * 60)
    window = {"earliest": _clock(first), "latest": _clock(first)} if first else {}
    usual = [(hydrant.id, span) for hydrant in district.network.hydrants for span in _spans(district, hydrant.id)]
    requests = (
        Request(name, minutes=closes - opens, preferred_start=_clock(first + opens), **window)  # type: ignore[arg-type]
        for name, (opens, closes) in usual
    )
    day = replace(district, requests=tuple(requests), baseline=None)
    turns = {request.id: day.horizon.turn([span]) for request, (_, span) in zip(day.requests, usual, strict=True)}
    return Result(day, turns)


def compare_with_usual(result: Result, usual: Result) -> Message:
    """How the usual schedule fares under the same limits, and both days' figures."""
    broken = usual.verdict.violations
    standing = Message("The file's usual schedule keeps every limit.")
    if broken:
        standing = counted(
            "The file's usual schedule breaks a limit: {first}",
            "The file's usual schedule breaks limits {n:,} times. The first: {first}",
            len(broken),
            first=min(broken, key=lambda found: found.period or 0).message,
        )
    figures = Message("It gives {was:,.0f} m³; this one gives {now:,.0f}.", **_pair(usual, result, "volume_m3"))
    energy = Message("It takes {was:,.0f} kWh; this one takes {now:,.0f}.", **_pair(usual, result, "energy_kwh"))
    cost = Message("It costs {was:,.2f} €; this one costs {now:,.2f}.", **_pair(usual, result, "cost"))
    return sentences(
        standing,
        figures,
        energy if usual.verdict.energy_kwh or result.verdict.energy_kwh else None,
        cost if usual.verdict.cost or result.verdict.cost else None,
    )


def _pair(usual: Result, result: Result, figure: str) -> dict[str, float]:
    return {"was": getattr(usual.verdict, figure), "now": getattr(result.verdict, figure)}


def _spans(district: District, hydrant: str) -> Iterator[Span]:
    """From the day's first hour, and to whole minutes. What ran before that hour comes at the end of the day."""
    behaviour = district.network.behaviour
    shift = round(district.settings.first_hour * 60 - behaviour.times.start_clock_s / 60) % DAY_MINUTES
    for opens, closes in behaviour.usual_spans.get(hydrant, ()):
        for offset in (-shift, DAY_MINUTES - shift):
            if (span := (max(round(opens) + offset, 0), min(round(closes) + offset, DAY_MINUTES)))[0] < span[1]:
                yield span


def _clock(minutes: float) -> str:
    return f"{int(minutes) // 60 % 24:02}:{int(minutes) % 60:02}"
