"""A study's answer as sentences, tables and proposed schedules, for the terminal and the dashboard alike."""

from irrigation.planning.findings.network import (
    comparison_findings,
    lowest_pressure_findings,
    new_hydrant_findings,
    widening_findings,
)
from irrigation.planning.findings.shapes import Column, Findings, Proposal, Table, times_of
from irrigation.planning.findings.water import (
    hour_findings,
    replan_findings,
    restriction_findings,
    trade_off_findings,
    unserved_findings,
    week_findings,
)

__all__ = [
    "Column",
    "Findings",
    "Proposal",
    "Table",
    "comparison_findings",
    "hour_findings",
    "lowest_pressure_findings",
    "new_hydrant_findings",
    "replan_findings",
    "restriction_findings",
    "times_of",
    "trade_off_findings",
    "unserved_findings",
    "week_findings",
    "widening_findings",
]
