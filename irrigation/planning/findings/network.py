"""Answers about changes to the network."""

from __future__ import annotations

from dataclasses import replace

from irrigation.district.horizon import Horizon
from irrigation.language import Message, counted
from irrigation.planning.comparing import Comparison, NewHydrants
from irrigation.planning.findings.shapes import (
    Column,
    Findings,
    Proposal,
    Table,
    digest_of,
    notice_table,
    summary_table,
)
from irrigation.planning.notices import notices_between
from irrigation.planning.pressure import LowestPressure
from irrigation.planning.widening import Widening
from irrigation.planning.wording import all_of, on_the_clock


def comparison_findings(comparison: Comparison, horizon: Horizon) -> Findings:
    proposals = (
        Proposal("before", Message("As it stands"), comparison.before),
        Proposal("after", Message("With {changes}", changes=_changes(comparison)), comparison.after),
    )
    notices = notices_between(comparison.before, comparison.after, horizon.day)
    moved = notice_table(Message("Whose turn differs"), notices, comparison.after.district)
    based_on = digest_of(comparison.before) if comparison.is_amended else ""
    return Findings(
        comparison.message, (), proposals, summary_table(Message("Proposal"), proposals), (moved,), based_on
    )


def new_hydrant_findings(answer: NewHydrants, horizon: Horizon) -> Findings:
    proposals = (Proposal("after", Message("With {changes}", changes=all_of(answer.hydrants)), answer.result),)
    moved = notice_table(Message("Who would move"), answer.moved, answer.result.district)
    return Findings(
        on_the_clock(answer.message, horizon.labels),
        (),
        proposals,
        summary_table(Message("Proposal"), proposals),
        (moved,),
    )


def lowest_pressure_findings(answer: LowestPressure, horizon: Horizon) -> Findings:
    if answer.comparison is None:
        return Findings(answer.message)
    findings = comparison_findings(answer.comparison, horizon)
    return replace(findings, headline=answer.message, notes=(findings.headline,))


def widening_findings(answer: Widening) -> Findings:
    tried = counted(
        "One pipe was tried, a size wider.", "{n} pipes were tried, each by itself, a size wider.", answer.tried
    )
    if not answer.best:
        headline = Message("No pipe was found whose widening alone gains anything.")
        return Findings(headline, (tried,) if answer.tried else ())
    gains = [*answer.best, *filter(None, [answer.together])]
    proposals = [
        Proposal(f"pipe-{number}", Message("With {changes}", changes=_changes(gain)), gain.after)
        for number, gain in enumerate(answer.best, 1)
    ]
    if answer.together:
        proposals.append(Proposal("together", Message("All of them together"), answer.together.after))
    pipes = [gain.before.district.network.link(name) for gain, name in zip(answer.best, answer.pipes, strict=True)]
    sizes = [(pipe.diameter_mm, pipe.length_m) for pipe in pipes] + [(None, sum(pipe.length_m for pipe in pipes))]
    columns = (
        Column("name", Message("Proposal")),
        Column("diameter_mm", Message("Now (mm)"), 1),
        Column("length_m", Message("Length (m)"), 0),
        Column("served_gain", Message("More served"), 0),
        Column("objective_gain", Message("Priority gained"), 1),
        Column("proven", Message("Is the gain certain?")),
    )
    certainty = {True: Message("Proven"), False: Message("Within the solver's margin")}
    rows = (
        (proposal.name, *size, gain.served_gain, gain.objective_gain, certainty[gain.proven])
        for proposal, size, gain in zip(proposals, sizes, gains, strict=False)
    )
    headline = Message("Most worth widening: {pipes}.", pipes=all_of(answer.pipes))
    summary = Table.of("proposals", Message("Proposal"), columns, rows)
    return Findings(headline, (answer.best[0].message, tried), tuple(proposals), summary)


def _changes(comparison: Comparison) -> Message:
    return all_of([change.message for change in comparison.changes])
