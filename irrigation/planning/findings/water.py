"""Answers about who gets water, and when."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from itertools import groupby

from irrigation.district import Request
from irrigation.district.horizon import Horizon
from irrigation.language import Message, counted
from irrigation.planning.amending import Replan
from irrigation.planning.comparing import on_time
from irrigation.planning.explanations import Explanation
from irrigation.planning.findings.shapes import (
    Column,
    Findings,
    Proposal,
    Table,
    call_table,
    digest_of,
    notice_table,
    summary_table,
    times_of,
    who_cells,
    who_columns,
)
from irrigation.planning.growers import grower_accounts
from irrigation.planning.hours import Hour, Standing, WhyThisHour
from irrigation.planning.restrictions import SHARING_RULES, asked_m3
from irrigation.planning.shares import share_notes
from irrigation.planning.study import ROUNDING
from irrigation.planning.week import Week
from irrigation.planning.wording import all_of, on_the_clock, some_of
from irrigation.scheduling.result import Result

MOST_STARTS_LISTED = 12


def unserved_findings(result: Result, explanations: Sequence[Explanation], horizon: Horizon) -> Findings:
    columns = (
        *who_columns(result.district),
        Column("cause", Message("Cause")),
        Column("reason", Message("Why"), wide=True),
        Column("remedy", Message("What would serve it"), wide=True),
    )
    labels = horizon.labels
    rows = (
        (
            *who_cells(result.district, found.request.id, found.hydrant, result.district.owner_of(found.request)),
            found.cause.label,
            on_the_clock(found.reason, labels),
            on_the_clock(found.remedy.message, labels) if found.remedy else None,
        )
        for found in explanations
    )
    causes = Counter(found.cause for found in explanations).most_common()
    counts = [Message("{cause}: {count:,}.", cause=cause.label, count=count) for cause, count in causes]
    table = Table.of("unserved", Message("Not served"), columns, rows)
    return Findings(
        replace(result, bound=None, served_bound=None).headline, (*served_bound_notes(result), *counts), tables=(table,)
    )


def served_bound_notes(result: Result) -> list[Message]:
    if not result.unserved or result.served_bound is None:
        return []
    if result.served_bound <= result.served_weight + ROUNDING:
        return [Message("No schedule can serve more.")]
    claims = [result.district.claim_of(request) for request in result.district.requests]
    if result.served_bound >= sum(claims) - ROUNDING:
        return [Message("A longer solve might serve more.")]
    if all(claim == 1 for claim in claims):
        return [Message("No schedule can serve more than {most:,.0f}.", most=result.served_bound)]
    weighed = Message(
        "Weighed by importance, {served:,.1f} is served, and no schedule can serve more than {most:,.1f}.",
        served=result.served_weight,
        most=result.served_bound,
    )
    return [weighed]


def hour_findings(why: WhyThisHour, horizon: Horizon) -> Findings:
    labels = horizon.labels
    remedy = why.unserved.remedy if why.unserved else None
    notes = (
        [Message("All the changes: {changes}.", changes=all_of([c.message for c in remedy.changes]))]
        if remedy and remedy.is_abridged
        else []
    )
    table = (
        _stretch_table(why, horizon)
        if len(why.hours) > MOST_STARTS_LISTED or horizon.in_clock_time
        else _hour_table(why, horizon)
    )
    return Findings(on_the_clock(why.message, labels), tuple(on_the_clock(notes, labels)), tables=(table,))


def _hour_table(why: WhyThisHour, horizon: Horizon) -> Table:
    costs = (Column("cost", Message("Cost (€)"), 2),) * any(hour.cost for hour in why.hours)
    columns = (
        Column("turn", Message("Turn")),
        Column("priority", Message("Priority points"), 1),
        *costs,
        Column("reason", Message("What stands in the way"), wide=True),
    )
    rows = (
        (times_of(h.turn, horizon), h.priority, *[h.cost] * len(costs), on_the_clock(h.reason, horizon.labels))
        for h in why.hours
    )
    return Table.of("hours", Message("Every start"), columns, rows)


def stretches_of(why: WhyThisHour, horizon: Horizon) -> list[list[Hour]]:
    """The rows of the table of starts. Where there are many, those that stand alike share a row."""
    if len(why.hours) <= MOST_STARTS_LISTED and not horizon.in_clock_time:
        return [[hour] for hour in why.hours]
    alike = groupby(why.hours, lambda hour: hour.standing if hour.standing == Standing.BLOCKED else hour.reason)
    return [list(hours) for _, hours in alike]


def _stretch_table(why: WhyThisHour, horizon: Horizon) -> Table:
    def row(hours: list[Hour]) -> tuple[Message, Message]:
        first, last = (horizon.minute_label(horizon.spans(hour.turn)[0][0]) for hour in (hours[0], hours[-1]))
        starts = Message("{parts}", parts=f"{first}–{last}" if len(hours) > 1 else first)
        return starts, on_the_clock(max(hours, key=lambda hour: hour.priority).reason, labels)

    labels = horizon.labels
    columns = Column("turn", Message("Starting at")), Column("reason", Message("What stands in the way"), wide=True)
    return Table.of("hours", Message("Every start"), columns, map(row, stretches_of(why, horizon)))


def restriction_findings(by_rule: dict[str, Result], horizon: Horizon) -> Findings:
    proposals = tuple(Proposal(rule, SHARING_RULES[rule], result) for rule, result in by_rule.items())
    district, accounts = proposals[0].result.district, [grower_accounts([result]) for result in by_rule.values()]
    without = [sum(account.days_without for account in own) for own in accounts]
    summary = summary_table(
        Message("Rule"), proposals, [(Column("growers_without", Message("Growers with no water"), 0), without)]
    )

    def outcome(result: Result, request: Request) -> Message:
        turn = result.turns.get(request.id)
        if turn is None:
            return Message("No water")
        if not result.district.is_shortened(request, turn):
            return Message("In full")
        if horizon.in_clock_time:
            minutes = {"given": horizon.minutes_open(turn), "asked": district.minutes_of(request)}
            return Message("{given:,.0f} of {asked:,.0f} min", **minutes)
        return Message("Shortened to {times}", times=times_of(turn, horizon))

    short = {name for result in by_rule.values() for name in (*result.unserved, *result.verdict.shortened)}
    cuts = Table.of(
        "cuts",
        Message("Who is shortened or cut"),
        (
            *who_columns(district),
            Column("asked_m3", Message("Asked (m³)"), 0),
            *(Column(p.key, p.name) for p in proposals),
        ),
        (
            (
                *who_cells(district, request.id, request.hydrant, district.owner_of(request)),
                district.volume_of(request),
                *(outcome(result, request) for result in by_rule.values()),
            )
            for request in district.requests
            if request.id in short
        ),
    )
    asked, most = asked_m3(district), max(result.verdict.volume_m3 for result in by_rule.values())
    headline = Message(
        "Growers ask for {asked:,.0f} m³, and {given:,.0f} m³ ({share:.0f} %) can be given.",
        asked=asked,
        given=most,
        share=100 * most / asked if asked else 100,
    )
    notes = share_notes(by_rule["equal"]) if "equal" in by_rule else []
    return Findings(headline, tuple(notes), proposals, summary, (cuts,))


def week_findings(week: Week) -> Findings:
    proposals = tuple(
        Proposal(f"day-{ahead + 1}", _day_name(day, ahead), day, ahead) for ahead, day in enumerate(week.days)
    )
    accounts = week.growers
    columns = (
        Column("grower", Message("Grower")),
        Column("hydrants", Message("Hydrants"), 0),
        Column("asked_m3", Message("Asked (m³)"), 0),
        Column("received_m3", Message("Received (m³)"), 0),
        Column("share", Message("Received (%)"), 0),
        Column("days_without", Message("Days with no water"), 0),
    )
    rows = ((a.grower, len(a.hydrants), a.asked_m3, a.received_m3, 100 * a.share, a.days_without) for a in accounts)
    asked, received = sum(a.asked_m3 for a in accounts), sum(a.received_m3 for a in accounts)
    headline = Message(
        "Over {days} growers receive {share:.0f} % of what they ask for; the worst served receives {worst:.0f} %.",
        days=counted("one day", "{n} days", len(week.days)),
        share=100 * received / asked if asked else 100,
        worst=100 * accounts[0].share if accounts else 100,
    )
    note = Message("Every hydrant has water on at least one day.")
    if week.days[0].district.in_clock_time:
        note = Message("Every request has water on at least one day.")
    if week.never_served:
        note = Message("No water on any day: {names}.", names=some_of(week.never_served))
    table = Table.of("growers", Message("Asked against received"), columns, rows)
    return Findings(headline, (note,), proposals, summary_table(Message("Day"), proposals), (table,))


def _day_name(result: Result, ahead: int) -> Message:
    if result.district.day is None:
        return Message("Day {number}", number=ahead + 1)
    return Message("{parts}", parts=f"{result.district.day:%d/%m/%Y}")


def replan_findings(replanned: Replan, horizon: Horizon, before: Result | None = None) -> Findings:
    result, notices = replanned.result, replanned.notices
    now, growers = horizon.at_minute(replanned.minute), len(replanned.calls)
    headline = Message("Nobody's turn changes, so nobody need be told.")
    if notices:
        headline = Message(
            "{turns}, and {growers}.",
            turns=counted("One turn changes", "{n:,} turns change", len(notices)),
            growers=counted("one grower must be told", "{n:,} growers must be told", growers),
        )
    proposals = (Proposal("", Message("Replanned from {time}", time=f"{now:%H:%M}"), result),)
    table = notice_table(Message("Who must be told"), notices, result.district)
    events = Message("With {changes}.", changes=all_of([event.message for event in replanned.events]))
    notes = [events] if replanned.events else []
    for pipes, count in Counter(notice.cut_off_by for notice in notices if notice.cut_off_by).items():
        notes.append(
            counted("Pipe {pipe} cuts off one turn.", "Pipe {pipe} cuts off {n:,} turns.", count, pipe=list(pipes))
        )
    if result.district.in_clock_time and any(notice.cut_off_by for notice in notices):
        notes.append(
            Message("Once it is open again, replan: each gets the minutes that it missed, as far as its window allows.")
        )
    summary, tables = summary_table(Message("Proposal"), proposals), (table, call_table(notices, horizon))
    return Findings(headline, tuple(notes), proposals, summary, tables, digest_of(before) if before else "")


def trade_off_findings(curve: Sequence[Result]) -> Findings:
    proposals = tuple(
        Proposal(f"point-{number}", Message("Point {number}", number=number), result)
        for number, result in enumerate(curve, 1)
    )
    weights = [result.district.settings.cost_weight for result in curve]
    more = [(Column("priority", Message("Priority points"), 0), [result.verdict.priority for result in curve])]
    more = [*more * curve[0].district.in_clock_time, (Column("cost_weight", Message("Weight of cost"), 2), weights)]
    summary = summary_table(Message("Proposal"), proposals, more)
    dear, cheap = curve[0].verdict, curve[-1].verdict
    headline = Message("No cheaper schedule was found: the day costs {cost:,.2f} €.", cost=dear.cost)
    if len(curve) > 1 and curve[0].district.in_clock_time:
        headline = Message(
            "The day's cost can fall from {dear:,.2f} € to {cheap:,.2f} €. "
            "Then {fewer:,} turns start at the hour asked for, instead of {now:,}.",
            dear=dear.cost,
            cheap=cheap.cost,
            fewer=on_time(curve[-1]),
            now=on_time(curve[0]),
        )
    elif len(curve) > 1:
        headline = Message(
            "The day's cost can fall from {dear:,.2f} € to {cheap:,.2f} €, for {lost:.1f} % of the priority.",
            dear=dear.cost,
            cheap=cheap.cost,
            lost=100 * (dear.priority - cheap.priority) / (abs(dear.priority) or 1),
        )
    return Findings(headline, (), proposals, summary)
