"""The form for one turn, and the request that it stands for once it is filled in."""

from __future__ import annotations

import re
from collections.abc import Mapping
from dataclasses import replace
from datetime import date, timedelta
from typing import Any

import dash_mantine_components as dmc
from dash import html

from irrigation.dashboard.components.basics import options, select
from irrigation.dashboard.editing.numbers import read_number, typed_number
from irrigation.dashboard.translations import _, day_heading
from irrigation.district import District, Request, refusal
from irrigation.district.asks import total_minutes, whole_minutes, window_of
from irrigation.district.horizon import DAY_MINUTES, Horizon, clock_minutes
from irrigation.language import Message
from irrigation.planning.moments import Moment

WEEK = range(1, 8)
A_MONDAY = date(2001, 1, 1)
TYPED_TIME = re.compile(r"([0-9]{1,2})(?:[:.,h ]?([0-5][0-9]))? ?h?")
Form = Mapping[str, Any]


def field_id(name: Any) -> dict[str, Any]:
    return {"type": "turn-field", "name": name}


def turn_fields(district: District, horizon: Horizon, request: Request, opens: float) -> list[Any]:
    """What a phone call is about comes first, and the rest is folded away."""
    main, more = (_clock_fields if horizon.in_clock_time else _period_fields)(district, horizon, request, opens)
    is_pinned = bool(request.fixed_time or request.fixed_start)
    pin = dmc.Checkbox(
        id=field_id("pinned"), label=_("At exactly this time, even if others must move"), checked=is_pinned
    )
    days = dmc.MultiSelect(
        id=field_id("days"),
        label=_("Weekdays, if it is from now on"),
        data=options((day, weekday_name(day)) for day in WEEK),
        value=[str(day) for day in request.days],
        placeholder=None if request.days else _("Every day"),
        className="wide",
    )
    rest = html.Div([*more, days], className="turn-fields")
    return [html.Div(main, className="turn-fields main"), pin, html.Details([html.Summary(_("More")), rest])]


def read_turn(district: District, day: date, request: Request, was: float | None, form: Form) -> tuple[Request, Moment]:
    """The request as the form has it, and when it is to open. `was` is when its turn opens now."""
    horizon = district.horizon.on(day)
    days = {int(one) for one in form.get("days") or ()}
    if days != set(request.days):
        request = replace(request, days=tuple(sorted(days | {day.isoweekday()})) if days else ())
    if not horizon.in_clock_time:
        return _read_periods(horizon, request, was, form)
    opens = _time(form.get("opens") or "").replace("24:00", "00:00")
    request = _with_amount(district, request, form)
    if opens != (was is not None and f"{horizon.at_minute(was):%H:%M}"):
        request = replace(request, preferred_start=opens)
    window = ((form.get(name) or "").strip() for name in ("earliest", "latest"))
    earliest, latest = (typed and _time(typed) for typed in window)
    request = replace(request, earliest=earliest.replace("24:00", "00:00"), latest=latest)
    request = replace(request, fixed_time=opens if form.get("pinned") else "", fixed_start=None)
    return _with_room_in_window(district, request, clock_minutes(opens)), opens


def weekday_name(day: int) -> str:
    return day_heading(A_MONDAY + timedelta(days=day - 1), "EEEE")


def _clock_fields(district: District, horizon: Horizon, request: Request, opens: float) -> tuple[list[Any], list[Any]]:
    amount, unit = _amount(district, request)
    units = (("h", _("hours")), ("min", "min"), ("m3", "m³"))
    main = [
        _text_field("opens", _("Opens at"), f"{horizon.at_minute(opens):%H:%M}"),
        _text_field("amount", _("Amount"), typed_number(amount)),
        select(_("Unit"), units, unit, id=field_id("unit")),
    ]
    window = [
        _text_field("earliest", _("Not before"), request.earliest, placeholder="00:00"),
        _text_field("latest", _("Not after"), request.latest, placeholder="24:00"),
    ]
    return main, window


def _text_field(name: str, label: str, value: str, **props: Any) -> dmc.TextInput:
    """Not the browser's own time field, which may ask for AM and PM. `debounce` sends the value along with Enter."""
    typing: Any = {"inputMode": "decimal", "autoComplete": "off"}
    return dmc.TextInput(id=field_id(name), label=label, value=value, inputProps=typing, debounce=True, **props)


def _period_fields(
    _district: District, horizon: Horizon, request: Request, opens: float
) -> tuple[list[Any], list[Any]]:
    starts = [(period, horizon.clock_times[period - 1]) for period in horizon.all]
    length = _("Periods of {hours:g} h", hours=horizon.period_hours)
    main = [
        select(_("Opens at"), starts, round(opens / horizon.period_minutes) + 1, id=field_id("opens")),
        _text_field("amount", length, str(request.duration)),
    ]
    forbidden = dmc.MultiSelect(
        id=field_id("forbidden"),
        label=_("Forbidden starts"),
        data=options(starts),
        value=[str(start) for start in request.forbidden_starts],
        className="wide",
    )
    return main, [forbidden]


def _read_periods(horizon: Horizon, request: Request, was: float | None, form: Form) -> tuple[Request, Moment]:
    start, duration = int(form["opens"]), int(_positive(form.get("amount"), whole=True))
    opens = (start - 1) * horizon.period_minutes
    if start + duration - 1 > horizon.periods:
        raise refusal(Message("That turn would end after the day does, at {time}.", time=horizon.clock_times[-1]))
    if was is None or abs(opens - was) > 1e-6:  # it now likes this start best, also when the day is solved again
        liked = list(request.priorities_for(horizon.periods))
        best = liked.index(max(liked))
        liked[best], liked[start - 1] = liked[start - 1], liked[best]
        request = replace(request, priorities=tuple(liked))
    return replace(
        request,
        duration=duration,
        min_duration=request.min_duration and min(request.min_duration, duration),
        fixed_start=start if form.get("pinned") else None,
        forbidden_starts=tuple(sorted(int(period) for period in form.get("forbidden") or ())),
    ), opens


def _amount(district: District, request: Request) -> tuple[float, str]:
    if request.volume_m3 is not None:
        return request.volume_m3, "m3"
    minutes = total_minutes(request, 0, district.settings.period_hours * 60)
    return (minutes / 60, "h") if minutes % 30 == 0 else (minutes, "min")


def _with_amount(district: District, request: Request, form: Form) -> Request:
    amount, unit = _positive(form.get("amount")), form.get("unit")
    if request.in_clock_time and (amount, unit) == _amount(district, request):
        return request
    if unit == "m3" and not district.flow_of(request):
        raise refusal(Message("This outlet has no flow, so give the amount in hours or minutes."))
    minutes = None if unit == "m3" else round(amount * (60 if unit == "h" else 1), 6)
    request = replace(
        request, minutes=minutes, volume_m3=amount if unit == "m3" else None, duration=1, min_duration=None
    )
    whole = total_minutes(request, district.flow_of(request), 0)
    return replace(request, min_minutes=request.min_minutes and min(request.min_minutes, whole))


def _with_room_in_window(district: District, request: Request, start: int) -> Request:
    """A grower who asks for a time outside their window has thereby widened it."""
    first, last = window_of(request)
    minutes = total_minutes(request, district.flow_of(request), district.settings.period_hours * 60)
    reach = (request.pulses - 1) * (request.every_minutes or 0) + whole_minutes(minutes / request.pulses)
    if reach > DAY_MINUTES:
        raise refusal(Message("A turn cannot last longer than a day."))
    if start < first and start + DAY_MINUTES < last:
        start += DAY_MINUTES
    if first <= start and start + reach <= last:
        return request
    first, last = min(first, start), max(last, start + reach)
    if last - first > DAY_MINUTES:
        first, last = (
            (first, first + DAY_MINUTES) if start == first else (min(last - DAY_MINUTES, DAY_MINUTES - 1), last)
        )
    return replace(request, earliest=_clock(first), latest=_clock(last))


def _positive(typed: Any, *, whole: bool = False) -> float:
    amount = read_number(typed, Message("Amount"), whole=whole)
    if amount is None or amount <= 0:
        raise refusal(Message("Say how much water it asks for."))
    return amount


def _time(typed: str) -> str:
    """From `6`, `6:30` or `18h`; or from `630` or `6.30`, since a phone's number pad has no colon."""
    found = TYPED_TIME.fullmatch(typed.strip())
    if not found or 60 * int(found[1]) + int(found[2] or 0) > DAY_MINUTES:
        raise refusal(Message('"{text}" is not a time such as 11:20.', text=typed))
    return f"{int(found[1]):02}:{found[2] or '00'}"


def _clock(minute: int) -> str:
    return f"{minute // 60 % 24:02}:{minute % 60:02}"
