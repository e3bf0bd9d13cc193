"""The day in a sentence, its key figures, and what needs attention."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np
from dash import dcc, html

from irrigation.dashboard.components.basics import ICONS, Tone, icon, stat, stats
from irrigation.dashboard.figures.heatmaps import pipe_sectors, pressures, velocities
from irrigation.dashboard.translations import _, hours, number, say
from irrigation.district import District, Request, Turn
from irrigation.district.horizon import Horizon
from irrigation.language import counted
from irrigation.rules import Breach, Violation
from irrigation.rules.request import allowed_starts
from irrigation.scheduling import Result, Status
from irrigation.scheduling.result import percent_at_most
from irrigation.store.records import Summary

Link = Callable[..., str]  # a path and a query → an address with the scenario in it

MOST_OF_A_KIND = 4
ON_THE_CHART = (Breach.REQUEST, Breach.OUTLET, Breach.MAX_FLOW)
TIGHT_PRESSURE_M = 0.5
TIGHT_VELOCITY = 0.02  # as a share of the limit


class Item(NamedTuple):
    tone: Tone
    text: str
    href: str


def tone_of(result: Result) -> Tone:
    return "bad" if not result.valid else "warning" if result.status == Status.PARTIAL else "good"


def headline(result: Result, detail: Any = None, action: Any = None) -> html.Div:
    tone = tone_of(result)
    mark = html.Div(icon(ICONS[tone], 26), className=f"mark {tone}")
    words = html.Div([html.H2(day_in_words(result), id="headline"), detail], className="words")
    return html.Div([mark, words, action], className="headline")


def day_in_words(result: Result) -> str:
    """Without the gap and the bound of `result.headline`: those belong to the Solve page."""
    if not result.valid and result.verdict.broken_at_rest:
        return _("Not valid: a limit is broken even with every hydrant shut.")
    if not result.valid:
        count = len(result.verdict.violations)
        return say(counted("Not valid: a limit is broken.", "Not valid: limits are broken {n:,} times.", count))
    asked, shortened = len(result.district.requests), len(result.verdict.shortened)
    served = served_in_words(asked - len(result.unserved), asked)
    if shortened:
        served = _("{served} ({count:,} for less time than asked)", served=served, count=shortened)
    return f"{served}."


def served_in_words(served: int, asked: int) -> str:
    if not asked:
        return _("Nobody asks for water")
    if served < asked:
        return _("{served:,} of {asked:,} requests served", served=served, asked=asked)
    return say(counted("The one request is served", "All {n:,} requests served", asked))


def summary_in_words(summary: Summary) -> str:
    if summary.status == Status.INVALID:
        return say(summary.headline)
    served = served_in_words(summary.served, summary.asked)
    if summary.status == Status.PARTIAL and summary.served == summary.asked:
        return _("{served}, some for less time than asked.", served=served)
    return f"{served}."


def has_its_hour(district: District, request: Request, turn: Turn) -> bool:
    """Whether no start that the request allows, on the day's grid, would suit its grower better."""
    ask, (opens, closes) = district.ask(request), district.horizon.spans(turn)[0]
    if ask.fixed is not None:
        return True
    if request.in_clock_time and (request.preferred_start or not request.priorities):
        wish = max(min(ask.preferred, ask.latest - ask.reach(closes - opens)), ask.earliest)
        return abs(opens - wish) < ask.step
    starts = np.array([opens, *allowed_starts(district, request, ask, closes - opens)])
    worth = district.priorities_of(request, starts, closes - opens)
    return bool(worth[0] >= worth.max() - 1e-9)


def has_pumps(result: Result) -> bool:
    return bool(result.district.kw_per_lps.any() or result.verdict.state.pump_kw.any() or result.verdict.energy_kwh)


def key_figures(result: Result, horizon: Horizon) -> html.Div:
    verdict, settings, asked = result.verdict, result.district.settings, len(result.district.requests)
    broken = {violation.kind for violation in verdict.violations}

    def tone(kind: Breach) -> Tone | None:
        return "bad" if kind in broken else None

    district, budget = result.district, settings.water_budget_m3
    given = [(request, result.turns[request.id]) for request in district.requests if request.id in result.turns]
    tiles = [
        stat(
            _("Have the hour they asked for"),
            number(sum(has_its_hour(district, request, turn) for request, turn in given)),
            _("of {count:,} requests", count=asked),
        ),
        stat(
            _("Volume"),
            number(verdict.volume_m3, unit="m³"),
            _("in the day") if budget is None else _("budget {volume:,.0f} m³", volume=budget),
            tone(Breach.BUDGET),
        ),
        stat(
            _("Highest flow"),
            number(verdict.total_flow_lps.max(), unit="l/s"),
            _("at {time}", time=horizon.clock_times[int(verdict.total_flow_lps.argmax())]),
            tone(Breach.FLOW_CAP) or tone(Breach.MAX_FLOW),
        ),
    ]
    if district.network.has_pipes:
        least = _("minimum {pressure:g} m", pressure=settings.min_pressure_m)
        most = _("limit {velocity:g} m/s", velocity=settings.max_velocity_ms)
        tiles += [
            stat(_("Lowest pressure"), number(verdict.min_pressure_m, ".1f", "m"), least, tone(Breach.PRESSURE)),
            stat(_("Highest velocity"), number(verdict.max_velocity_ms, ".2f", "m/s"), most, tone(Breach.VELOCITY)),
        ]
    if has_pumps(result):
        cost = _("costs {cost:,.2f} €", cost=verdict.cost) if verdict.bill.is_priced else _("no tariff is set")
        tiles.append(stat(_("Energy"), number(verdict.energy_kwh, unit="kWh"), cost, tone(Breach.POWER_CAP)))
    return stats(tiles)


def gap_text(gap: float | None) -> str:
    """As in the headline, a gap above zero never reads as zero."""
    return number(gap and percent_at_most(gap), ".2f", "%")


def violation_text(violation: Violation, horizon: Horizon) -> str:
    """With clock times where the manager must act on a hydrant or a pipe."""
    values = {"name": violation.where, "time": horizon.span(violation.period or 1)}
    values |= {"value": violation.value, "limit": violation.limit}  # type: ignore[dict-item]
    if violation.kind == Breach.PRESSURE:
        return _("{name} has {value:.2f} m at {time}, and needs {limit:g} m.", **values)
    if violation.kind == Breach.VELOCITY:
        return _("Pipe {name} runs at {value:.2f} m/s at {time}; the limit is {limit:g} m/s.", **values)
    return say(violation.message)


def broken_limits(result: Result, horizon: Horizon, link: Link) -> list[Item]:
    network, causes = result.district.network, result.verdict.broken_at_rest
    items = [Item("bad", say(cause), link("/hydraulics")) for cause in causes[:MOST_OF_A_KIND]]
    for violation in result.verdict.violations[:MOST_OF_A_KIND]:
        where, period = violation.where, violation.period
        if violation.kind == Breach.PRESSURE:
            href = link("/network", sector=network.sector_of(where), node=where, period=period)
        elif violation.kind == Breach.VELOCITY:
            href = link("/network", sector=pipe_sectors(network)[network.link_index[where]], pipe=where, period=period)
        else:
            href = link("/schedule", hydrant=where) if violation.kind in ON_THE_CHART else link("/solve")
        items.append(Item("bad", violation_text(violation, horizon), href))
    return items + _more("bad", len(result.verdict.violations), link("/hydraulics"))


def attention(result: Result, horizon: Horizon, link: Link) -> Iterator[Item]:
    """The gravest first."""
    district = result.district
    yield from broken_limits(result, horizon, link)
    for id in result.unserved[:MOST_OF_A_KIND]:
        text = _("{name} is not served. See why.", name=_with_owner(district, id))
        yield Item("warning", text, link("/planning/why", hydrant=id))
    yield from _more("warning", len(result.unserved), link("/planning"))
    for id in result.verdict.shortened[:MOST_OF_A_KIND]:
        given, asked = (hours(district.minutes_of(district.request_of[id], turn)) for turn in (result.turns[id], None))
        text = _(
            "{name} gets {given} of the {asked} asked for.", name=_with_owner(district, id), given=given, asked=asked
        )
        yield Item("warning", text, link("/planning/why", hydrant=id))
    yield from _more("warning", len(result.verdict.shortened), link("/schedule", show="shortened"))
    if result.closed_pipes:
        text = _("This schedule holds only with these pipes shut: {pipes}.", pipes=result.closed_pipes)
        yield Item("warning", text, link("/hydraulics"))
    for warning in result.verdict.warnings:
        if warning not in result.verdict.broken_at_rest[:MOST_OF_A_KIND]:
            yield Item("warning", say(warning), link("/hydraulics"))
    if count := len(result.district.warnings):
        notes = counted("One note on the files that were read.", "{n:,} notes on the files that were read.", count)
        yield Item("info", say(notes), link("/data", tab="upload"))
    if district.network.has_pipes:
        yield from _near_limits(result, link)


def link_rows(items: Sequence[Item]) -> html.Div:
    rows = [
        dcc.Link(
            [icon(ICONS[item.tone]), html.Span(item.text, className="words"), icon("chevron-right", 16)],
            href=item.href,
            className=item.tone,
        )
        for item in items
    ]
    return html.Div(rows, className="rows")


def _with_owner(district: District, request_id: str) -> str:
    owner = district.owner_of(district.request_of[request_id])
    return f"{request_id} ({owner})" if owner else request_id


def _more(tone: Tone, count: int, href: str) -> list[Item]:
    return [Item(tone, _("… and {count:,} more", count=count - MOST_OF_A_KIND), href)] if count > MOST_OF_A_KIND else []


def _near_limits(result: Result, link: Link) -> Iterator[Item]:
    if count := int(np.sum(np.abs(pressures(result).least_slack) < TIGHT_PRESSURE_M)):
        text = counted(
            "One hydrant comes within {margin:g} m of its minimum pressure.",
            "{n:,} hydrants come within {margin:g} m of their minimum pressure.",
            count,
            margin=TIGHT_PRESSURE_M,
        )
        yield Item("info", say(text), link("/hydraulics"))
    room = TIGHT_VELOCITY * result.district.settings.max_velocity_ms
    if count := int(np.sum(np.abs(velocities(result).least_slack) < room)):
        text = counted(
            "One pipe runs close to the velocity limit.", "{n:,} pipes run close to the velocity limit.", count
        )
        yield Item("info", say(text), link("/hydraulics"))
