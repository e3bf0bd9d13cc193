"""A study in the terminal: its steps as it runs, then its findings, and their files."""

from __future__ import annotations

import argparse
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import timedelta
from pathlib import Path
from typing import Any

from irrigation.commands import options
from irrigation.commands.console import say
from irrigation.commands.outcome import prepare_folder, save, write_schedule
from irrigation.commands.progress import stop_on_interrupt
from irrigation.district import District
from irrigation.district.horizon import Horizon
from irrigation.files.exports.report import Report, reasons_for
from irrigation.files.tables.output import csv_bytes
from irrigation.language import Message, format_number
from irrigation.planning.findings import Column, Findings, Proposal, Table
from irrigation.planning.study import StudyOptions

ROWS_SHOWN = 24
EXPLAINING_S = 3.0  # for each proposal


@contextmanager
def studying(args: argparse.Namespace) -> Iterator[StudyOptions]:
    """The keywords for a study. Ctrl-C ends it with what it has found."""
    solver = options.solver_settings(args)
    if args.out:
        prepare_folder(args.out)
    with stop_on_interrupt() as should_stop:
        study: StudyOptions = {"solver": solver, "should_stop": should_stop}
        if "time_limit" in args:
            study["time_limit"] = solver.time_limit
        if sys.stderr.isatty():
            study["on_progress"] = lambda step: say(step.message, args.language, aside=True)
        yield study
        if should_stop():
            say(Message("Stopped early: this is what was found so far."), args.language)


def horizon_of(district: District, args: argparse.Namespace) -> Horizon:
    return district.horizon.on(district.day or args.day or district.horizon.today())


def present(findings: Findings, args: argparse.Namespace) -> None:
    tables = [*filter(None, [findings.summary]), *findings.tables]
    if args.out:
        prepare_folder(args.out)
        for table in tables:
            rows = [[column.key for column in table.columns], *table.rendered(args.language)]
            save(args.out / f"{table.key}.csv", csv_bytes(rows, args.language, mark=True), args.language)
        for proposal in findings.proposals:
            _write_proposal(proposal, args.out / proposal.key, args)
    for message in (findings.headline, *findings.notes):
        say(message, args.language)
    for table in tables:
        if table.rows:
            print()
            if table is not findings.summary:
                say(table.title, args.language)
            _print_table(table, args.language)
    if args.out:
        print()
        say(Message("Written: {paths}", paths=[str(args.out)]), args.language)


def _write_proposal(proposal: Proposal, folder: Path, args: argparse.Namespace) -> None:
    from irrigation.store import documents

    result = proposal.result
    day = result.district.day or (args.day or result.district.horizon.today()) + timedelta(days=proposal.days_ahead)
    report = Report(result, day, args.language, reasons=reasons_for(result, EXPLAINING_S))
    prepare_folder(folder)
    write_schedule(report, folder)
    save(folder / "day.json", documents.dumps(result).encode(), args.language)


def _print_table(table: Table, language: str) -> None:
    """Sentences follow their row on lines of their own."""

    def text(column: Column, cell: Any) -> str:
        if cell is None:
            return "–"
        return str(cell) if column.decimals is None else format_number(cell, f",.{column.decimals}f", language)

    rows = table.rendered(language)
    narrow = [position for position, column in enumerate(table.columns) if not column.wide]
    lines = [[table.columns[position].title.render(language) for position in narrow]]
    lines += [[text(table.columns[position], row[position]) for position in narrow] for row in rows[:ROWS_SHOWN]]
    widths = [max(map(len, cells)) for cells in zip(*lines, strict=True)]
    for line, row in zip(lines, [None, *rows], strict=False):
        cells = [
            cell.ljust(width) if table.columns[position].decimals is None else cell.rjust(width)
            for cell, width, position in zip(line, widths, narrow, strict=True)
        ]
        say(Message("{parts}", parts="  ".join(cells).rstrip()), language, indent=2)
        for column, cell in zip(table.columns, row or (), strict=False):
            if column.wide and cell:
                say(Message("{parts}", parts=cell), language, indent=6)
    if len(rows) > ROWS_SHOWN:
        say(Message("… and {count:,} more; --out writes them all.", count=len(rows) - ROWS_SHOWN), language, indent=2)
