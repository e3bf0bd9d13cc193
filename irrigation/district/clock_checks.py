"""The checks on a request in clock time."""

from __future__ import annotations

import math
from collections.abc import Iterator
from datetime import date

from irrigation.district.asks import ROUNDING, total_minutes
from irrigation.district.district import District
from irrigation.district.horizon import DAY_MINUTES, M3_PER_LPS_HOUR, clock_minutes
from irrigation.district.requests import CLOCK_FIELDS, Request
from irrigation.district.specs import specs
from irrigation.language import Message

AGREEMENT = 0.02  # minutes and a volume agree within this share, or within a minute: people round both


def clock_faults(request: Request) -> Iterator[Message]:
    """What is wrong with its times and dates, taken by themselves."""
    for name in CLOCK_FIELDS:
        try:
            if text := getattr(request, name):
                clock_minutes(text)
        except (ValueError, TypeError):
            yield Message(
                '{name} is "{value}", which is not a time such as 22:00.',
                name=specs(Request)[name].header,
                value=str(text),
            )
    if request.earliest == "24:00":
        yield Message("its window opens at 24:00, which belongs to the next day. Write 00:00.")
    dates = [given for given in (request.from_date, request.until_date) if given is not None]
    if wrong := [given for given in dates if type(given) is not date]:
        yield Message('"{text}" is not a date such as 2026-07-31.', text=str(wrong[0]))
    elif dates != sorted(dates):
        yield Message("its last date is before its first.")
    if request.pulses != 1 and not request.every_minutes:
        yield Message("it has several pulses, but no every_minutes to say how far apart they start.")


def fit_faults(district: District, request: Request) -> Iterator[Message]:
    """Whether its amount fits its pulses and its window. An unknown outlet is reported elsewhere."""
    if request.volume_m3 is not None:
        if not (request.plot in district.plot_of if request.plot else request.hydrant in district.network.node_index):
            return
        if not (flow_lps := district.flow_of(request)) > 0:
            yield Message("it asks for a volume, but its outlet has no flow.")
            return
        by_volume = 60 * request.volume_m3 / (flow_lps * M3_PER_LPS_HOUR)
        if abs(by_volume - (minutes := total_minutes(request, flow_lps, 0))) > max(1, AGREEMENT * minutes):
            yield Message(
                "{minutes:g} minutes and {volume:g} m³ disagree: at {flow:.2f} l/s that volume takes {needed:,.0f} "
                "minutes. Keep one of them.",
                minutes=minutes,
                volume=request.volume_m3,
                flow=flow_lps,
                needed=by_volume,
            )
    ask = district.work_out(request)
    if ask.pulses > 1 and ask.every < ask.minutes:
        yield Message(
            "its pulses overlap: each lasts {minutes:,.0f} minutes, and they start {every:,.0f} apart.",
            minutes=ask.minutes,
            every=ask.every,
        )
    if district.day is not None:  # where the clocks change or the day is replanned, it is unserved, with its reason
        return
    first = math.ceil(ask.earliest / ask.step - ROUNDING) * ask.step if ask.fixed is None else ask.fixed
    needed, window = ask.reach(ask.fewest_minutes), f"{request.earliest or '00:00'}–{request.latest or '24:00'}"
    if needed > min(ask.latest - ask.earliest, DAY_MINUTES) + ROUNDING:
        yield Message("it needs {needed:,.0f} minutes, which do not fit in {window}.", needed=needed, window=window)
    elif ask.fixed is not None and not ask.earliest <= first <= ask.latest - needed + ROUNDING:
        yield Message("from its pinned start, its {needed:,.0f} minutes leave {window}.", needed=needed, window=window)
    elif first + needed > ask.latest + ROUNDING:
        yield Message(
            "turns start every {grid:g} minutes, and from none of those do its {needed:,.0f} minutes fit in {window}. "
            "Widen the window, or pin its start.",
            grid=ask.step,
            needed=needed,
            window=window,
        )
