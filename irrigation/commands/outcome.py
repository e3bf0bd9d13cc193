"""How a command ends: the files that it writes, the summary that it prints and its exit status."""

from __future__ import annotations

import math
import tempfile
from datetime import date
from itertools import count
from pathlib import Path

from irrigation.commands.console import DONE, NOT_ALL_SERVED, say, say_some
from irrigation.district import refusal
from irrigation.files.exports.lists import schedule_rows
from irrigation.files.exports.report import Reasons, Report, closed_pipe_notes, day_of, reasons_for
from irrigation.files.exports.summary import summary_json
from irrigation.files.tables import stations
from irrigation.files.tables.output import csv_bytes
from irrigation.files.writing import write_whole
from irrigation.language import Message
from irrigation.scheduling import Result, Status

MOST_REASONS, MOST_LISTED = 5, 10  # on the screen; the files have them all


def conclude(
    result: Result, language: str, out: Path | None = None, day: date | None = None, reasons: Reasons | None = None
) -> int:
    """Write schedule.csv and summary.json into `out`, if given, and print the summary. Returns the exit status."""
    reasons = reasons_for(result) if reasons is None else reasons
    if out is None:
        print_summary(result, language, reasons)
    else:
        report = Report(result, day or day_of(result), language, reasons=reasons)
        paths = write_schedule(report, out)
        print_summary(result, language, reasons)
        warn(report.horizon.notes, language)
        say(Message("Written: {paths}", paths=[str(path) for path in paths]), language)
    return exit_status(result)


def write_schedule(report: Report, folder: Path) -> list[Path]:
    files = {"schedule.csv": csv_bytes(schedule_rows(report, "en")), "summary.json": summary_json(report)}
    if stations.has_sheet(report.result.district):
        files[stations.FILE_NAME] = csv_bytes(stations.station_rows(report.result.verdict, report.horizon))
    return [save(folder / name, data, report.language) for name, data in files.items()]


def save(path: Path, data: bytes, language: str) -> Path:
    """A file that cannot be replaced, as when Excel has it open, gets a new one beside it. Returns the one written."""
    try:
        write_whole(path, data)
    except OSError:
        if not path.exists():
            raise
        other = next(name for n in count(2) if not (name := path.with_stem(f"{path.stem}-{n}")).exists())
        write_whole(other, data)
        note = Message(
            "{path} cannot be replaced; another program may have it open. It is out of date: the new one is {other}.",
            path=str(path),
            other=str(other),
        )
        say(Message("Warning: {warning}", warning=note), language, aside=True)
        return other
    return path


def exit_status(result: Result) -> int:
    return DONE if result.status in (Status.OPTIMAL, Status.FEASIBLE) else NOT_ALL_SERVED


def refuse_to_overwrite(path: Path, force: bool) -> None:
    if not force and (path.is_file() or (path.is_dir() and any(path.glob("*.csv")))):
        cause = Message("it already exists. Choose another name, or add --force to write over it.")
        raise refusal(cause, str(path))


def prepare_folder(folder: Path) -> None:
    """Find out before a solve, and not after it, that its result cannot be written."""
    try:
        folder.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=folder).close()
    except OSError as error:
        raise OSError(error.errno, error.strerror, str(folder)) from error


def print_summary(result: Result, language: str, reasons: Reasons) -> None:
    verdict = result.verdict
    say(result.headline, language)
    say_some([violation.message for violation in verdict.violations], MOST_LISTED, language)
    for line in _figures(result):
        say(line, language, indent=2)
    warn([*closed_pipe_notes(result), *verdict.warnings], language)
    if result.unserved:
        say(Message("Left without water:"), language)
        say_some([_why(id, reasons) for id in result.unserved], MOST_REASONS, language)
        _say_unexplained(result, reasons, language)
    if verdict.shortened:
        names = [*verdict.shortened[:MOST_LISTED], *["…"] * (len(verdict.shortened) > MOST_LISTED)]
        say(Message("Given less time than asked: {hydrants}", hydrants=names), language)


def warn(warnings: list[Message], language: str) -> None:
    for warning in warnings:
        say(Message("Warning: {warning}", warning=warning), language)


def _say_unexplained(result: Result, reasons: Reasons, language: str) -> None:
    from irrigation.planning.explanations import unexplained

    asked = result.district.request_of
    if count := sum(reason == unexplained(asked[id]).reason for id, (reason, _) in reasons.items()):
        note = Message("The time limit left {count:,} of them unexplained. `irrigation why` has no limit.", count=count)
        say(note, language)


def _why(request_id: str, reasons: Reasons) -> Message:
    if request_id not in reasons:
        return Message("{parts}", parts=request_id)
    reason, remedy = reasons[request_id]
    return Message("{reason} {remedy}", reason=reason, remedy=remedy) if remedy else reason


def _figures(result: Result) -> list[Message]:
    verdict = result.verdict
    figures = [Message("objective {value:,.2f}", value=result.objective)]
    if result.bound is not None:
        figures.append(Message("bound {value:,.2f}", value=result.bound))
    if result.district.settings.goal == "cost":
        figures = [Message("bill {value:,.2f} €", value=verdict.cost)]
        if result.cost_bound is not None:
            figures.append(Message("none can be below {value:,.2f} €", value=math.floor(result.cost_bound * 100) / 100))
        figures.append(Message("priority {value:,.0f}", value=verdict.priority))
    if result.method != "manual":
        figures.append(Message("solved in {seconds:,.1f} s", seconds=result.seconds))
    if result.ended_by == "stopped":
        figures.append(Message("stopped on request"))
    limits = [Message("highest velocity {value:.2f} m/s", value=verdict.max_velocity_ms)]
    limits *= result.district.network.has_pipes
    if verdict.min_pressure_m is not None:
        limits.insert(0, Message("lowest pressure {value:.2f} m", value=verdict.min_pressure_m))
    used = [Message("{volume:,.0f} m³ of water", volume=verdict.volume_m3)]
    if verdict.energy_kwh:
        used.append(Message("{energy:,.0f} kWh costing {cost:,.2f} €", energy=verdict.energy_kwh, cost=verdict.cost))
    if result.district.pumping and verdict.energy_kwh:
        if verdict.bill.cost_per_m3 is not None:
            used.append(Message("{price:.4f} €/m³", price=verdict.bill.cost_per_m3))
        used.append(Message("at most {power:,.0f} kW from the grid", power=verdict.bill.peak_kw))
    return [Message("{parts}", parts=parts) for parts in (figures, limits + used)]
