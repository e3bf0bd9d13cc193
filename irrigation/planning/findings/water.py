"""Answers about who gets water, and when."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence

from irrigation.district import Request
from irrigation.district.horizon import Horizon
from irrigation.language import Message, counted
from irrigation.planning.amending import Replan
from irrigation.planning.explanations import Explanation
from irrigation.planning.findings.shapes import (
    Column,
    Findings,
    Proposal,
    Table,
    notice_table,
    summary_table,
    times_of,
    who_columns,
)
from irrigation.planning.growers import grower_accounts
from irrigation.planning.hours import WhyThisHour
from irrigation.planning.restrictions import SHARING_RULES, asked_m3
from irrigation.planning.study import ROUNDING
from irrigation.planning.week import Week
from irrigation.planning.wording import all_of, on_the_clock, some_of
from irrigation.scheduling.result import Result


def unserved_findings(result: Result, explanations: Sequence[Explanation], horizon: Horizon) -> Findings:
    columns = (
        *who_columns(),
        Column("cause", Message("Cause")),
        Column("reason", Message("Why"), wide=True),
        Column("remedy", Message("What would serve it"), wide=True),
    )
    labels = horizon.labels
    rows = (
        (
            found.hydrant,
            result.district.owner_of(found.request),
            found.cause.label,
            on_the_clock(found.reason, labels),
            on_the_clock(found.remedy.message, labels) if found.remedy else None,
        )
        for found in explanations
    )
    causes = Counter(found.cause for found in explanations).most_common()
    counts = [Message("{cause}: {count:,}.", cause=cause.label, count=count) for cause, count in causes]
    table = Table.of("unserved", Message("Not served"), columns, rows)
    return Findings(result.headline, (*served_bound_notes(result), *counts), tables=(table,))


def served_bound_notes(result: Result) -> list[Message]:
    if not result.unserved or result.served_bound is None:
        return []
    if result.served_bound <= result.served_weight + ROUNDING:
        return [Message("No schedule can serve more.")]
    if all(request.claim == 1 for request in result.district.requests):
        return [Message("No schedule can serve more than {most:,.0f}.", most=result.served_bound)]
    weighed = Message(
        "Weighed by importance, {served:,.1f} is served, and no schedule can serve more than {most:,.1f}.",
        served=result.served_weight,
        most=result.served_bound,
    )
    return [weighed]


def hour_findings(why: WhyThisHour, horizon: Horizon) -> Findings:
    costs = (Column("cost", Message("Cost (€)"), 2),) * any(hour.cost for hour in why.hours)
    columns = (
        Column("turn", Message("Turn")),
        Column("priority", Message("Priority points"), 1),
        *costs,
        Column("reason", Message("What stands in the way"), wide=True),
    )
    labels = horizon.labels
    rows = (
        (times_of(h.turn, horizon), h.priority, *[h.cost] * len(costs), on_the_clock(h.reason, labels))
        for h in why.hours
    )
    remedy = why.unserved.remedy if why.unserved else None
    notes = (
        [Message("All the changes: {changes}.", changes=all_of([c.message for c in remedy.changes]))]
        if remedy and remedy.is_abridged
        else []
    )
    table = Table.of("hours", Message("Every start"), columns, rows)
    return Findings(on_the_clock(why.message, labels), tuple(on_the_clock(notes, labels)), tables=(table,))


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
        if turn.duration == request.duration:
            return Message("In full")
        return Message("Shortened to {times}", times=times_of(turn, horizon))

    short = {name for result in by_rule.values() for name in (*result.unserved, *result.verdict.shortened)}
    cuts = Table.of(
        "cuts",
        Message("Who is shortened or cut"),
        (*who_columns(), Column("asked_m3", Message("Asked (m³)"), 0), *(Column(p.key, p.name) for p in proposals)),
        (
            (
                request.hydrant,
                district.owner_of(request),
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
    note = Message("Equal shares gives each grower about the same part of the volume that they asked for.")
    return Findings(headline, (note,), proposals, summary, (cuts,))


def week_findings(week: Week) -> Findings:
    proposals = tuple(
        Proposal(f"day-{ahead + 1}", Message("Day {number}", number=ahead + 1), day, ahead)
        for ahead, day in enumerate(week.days)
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
    if week.never_served:
        note = Message("No water on any day: {names}.", names=some_of(week.never_served))
    table = Table.of("growers", Message("Asked against received"), columns, rows)
    return Findings(headline, (note,), proposals, summary_table(Message("Day"), proposals), (table,))


def replan_findings(replanned: Replan, horizon: Horizon) -> Findings:
    result, notices = replanned.result, replanned.notices
    now = horizon.moment(result.district.horizon.now)
    growers = len({notice.owner or notice.hydrant for notice in notices})
    headline = Message("Nobody's turn changes, so nobody need be told.")
    if notices:
        headline = Message(
            "{turns}, and {growers}.",
            turns=counted("One turn changes", "{n:,} turns change", len(notices)),
            growers=counted("one grower must be told", "{n:,} growers must be told", growers),
        )
    proposals = (Proposal("", Message("Replanned from {time}", time=f"{now:%H:%M}"), result),)
    table = notice_table(Message("Who must be told"), notices, horizon)
    events = Message("With {changes}.", changes=all_of([event.message for event in replanned.events]))
    notes = (events,) if replanned.events else ()
    return Findings(headline, notes, proposals, summary_table(Message("Proposal"), proposals), (table,))


def trade_off_findings(curve: Sequence[Result]) -> Findings:
    proposals = tuple(
        Proposal(f"point-{number}", Message("Point {number}", number=number), result)
        for number, result in enumerate(curve, 1)
    )
    weights = [result.district.settings.cost_weight for result in curve]
    summary = summary_table(
        Message("Proposal"), proposals, [(Column("cost_weight", Message("Weight of cost"), 2), weights)]
    )
    dear, cheap = curve[0].verdict, curve[-1].verdict
    headline = Message("No cheaper schedule was found: the day costs {cost:,.2f} €.", cost=dear.cost)
    if len(curve) > 1:
        headline = Message(
            "The day's cost can fall from {dear:,.2f} € to {cheap:,.2f} €, for {lost:.1f} % of the priority.",
            dear=dear.cost,
            cheap=cheap.cost,
            lost=100 * (dear.priority - cheap.priority) / (abs(dear.priority) or 1),
        )
    return Findings(headline, (), proposals, summary)
