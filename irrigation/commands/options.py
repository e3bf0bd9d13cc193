"""The options that commands share. A setting's flag is made from its declaration."""

from __future__ import annotations

import argparse
import json
import re
from contextlib import suppress
from datetime import date
from functools import partial
from pathlib import Path
from typing import Any

from irrigation import files
from irrigation.commands.console import say
from irrigation.commands.parser import Parser
from irrigation.district import District, InputError, Settings, SolverSettings, check_district, refusal
from irrigation.district.checks import check_settings
from irrigation.district.specs import Spec, specs
from irrigation.files.reading import totals
from irrigation.files.tables import stations
from irrigation.files.tables.mapping import EVERY_TABLE
from irrigation.files.tables.periods import whole
from irrigation.files.tables.values import parse_hours, parse_number
from irrigation.hydraulics.loops import open_loops
from irrigation.language import Message
from irrigation.scheduling import Result

METAVARS = {"per_period": "V1,V2,…", "per_sector": "SECTOR=V", "integer": "N", "number": "X", "text": "NAME"}


def add_district_options(parser: Parser) -> None:
    """The DISTRICT argument, its settings, and how to read its tables."""
    help = Message("A folder or zip of tables, a workbook, or an EPANET .inp file.")
    parser.add_argument("district", metavar="DISTRICT", type=Path, help=help)
    help = Message("A request table to use in place of the district's own.")
    parser.add_argument("--requests", metavar="FILE", type=Path, help=help)
    add_setting_options(parser, Settings, Message("the day and its limits"))
    add = parser.add_group(Message("tables that do not explain themselves"))
    pairs = {"action": "append", "default": [], "type": parser.reader(read_pair)}
    add("--decimal", choices=(".", ",", "point", "comma"), metavar="point|comma", help=Message("How to read 1.250."))
    add("--encoding", metavar="NAME", help=Message("For text that is not UTF-8 or UTF-16, such as cp1250."))
    add("--table", metavar="NAME=ROLE", help=Message("What a file or sheet is, such as Hoja1=nodes."), **pairs)
    add("--column", metavar="HEADER=FIELD", help=Message("What a column holds, such as Z=elevation_m."), **pairs)
    add("--unit", metavar="FIELD=UNIT", help=Message("A column's unit, such as diameter_mm=m."), **pairs)


def add_solver_options(parser: Parser) -> None:
    add_setting_options(parser, SolverSettings, Message("the solver"))


def add_day_option(parser: Parser) -> None:
    help = Message("The date: it picks the requests that apply, and sets the clock. By default, today.")
    parser.add_argument("--day", metavar="YYYY-MM-DD", type=parser.reader(_day), help=help)


def add_setting_options(parser: Parser, declared: type[Settings] | type[SolverSettings], title: Message) -> None:
    """A flag that is not given leaves no attribute, so that the district's own value stands."""
    add, defaults = parser.add_group(title), declared()
    for name, spec in specs(declared).items():
        default, help = getattr(defaults, name), Message("{label}. {help}", label=spec.label, help=spec.help)
        if spec.shape in ("number", "integer", "choice", "text") and default is not None:
            shown = f"{f'{default:g}' if isinstance(default, float) else default} {spec.unit}".strip()
            help = Message("{help} Default: {default}.", help=help, default=shown)
        elif spec.unit:
            help = Message("{help} In {unit}.", help=help, unit=spec.unit)
        options: dict[str, Any] = {"dest": name, "default": argparse.SUPPRESS, "help": help}
        if spec.shape == "switch":
            options["action"] = argparse.BooleanOptionalAction
        elif spec.shape == "choice":
            options["choices"] = list(spec.choices)
        else:
            options["type"] = parser.reader(partial(_value, spec=spec, language=parser.language))
            options["metavar"] = METAVARS[spec.shape]
            options["action"] = "append" if spec.shape == "per_sector" else "store"
        add(flag_of(name, spec), **options)


def flag_of(name: str, spec: Spec) -> str:
    return f"--{spec.flag or name.replace('_', '-')}"


def given_settings(args: argparse.Namespace, declared: type[Settings] | type[SolverSettings]) -> dict[str, Any]:
    return {
        name: dict(getattr(args, name)) if spec.shape == "per_sector" else getattr(args, name)
        for name, spec in specs(declared).items()
        if name in args
    }


def table_mapping(args: argparse.Namespace) -> files.TableMapping:
    return files.TableMapping(
        decimal={"point": ".", "comma": ","}.get(args.decimal, args.decimal),
        encoding=args.encoding,
        roles=dict(args.table),
        columns={EVERY_TABLE: dict(args.column)},
        units={EVERY_TABLE: dict(args.unit)},
    )


def read_district(args: argparse.Namespace) -> District:
    """Read the district, and print what the reader has to say of its files, and then what the requests come to."""
    settings = given_settings(args, Settings)
    district = files.read(args.district, requests=args.requests, mapping=table_mapping(args), **settings)
    sums = totals(district) if district.warnings else None
    for warning in district.warnings:
        if warning.message != sums:
            say(Message("Note: {note}", note=warning.render(args.language)), args.language, aside=True)
    if sums:
        say(Message("Note: {note}", note=sums), args.language, aside=True)
    return district


def read_day(args: argparse.Namespace, schedule: Path | None = None) -> District:
    """The district with the requests of `--day`, on that date's clock.

    Without the option it is today, but a `schedule` in clock time is for the date that it was solved for.
    """
    standing = read_district(args)
    day = args.day or standing.horizon.today()
    solved_for = _solved_for(schedule) if schedule and standing.in_clock_time and not args.day else None
    if solved_for and solved_for != day:
        day = solved_for
        say(
            Message("The date is {day}, as in summary.json. --day gives another.", day=str(day)),
            args.language,
            aside=True,
        )
    district = standing.on(day)
    if len(district.requests) < len(standing.requests):
        counts = {"count": len(district.requests), "total": len(standing.requests)}
        note = Message("Requests that apply on {day}: {count:,} of {total:,}.", day=day.isoformat(), **counts)
        say(note, args.language, aside=True)
    return check_district(district) if district.pumping else district  # that date may lack its prices


def _solved_for(schedule: Path) -> date | None:
    """By the summary that `solve` wrote beside it."""
    with suppress(OSError, ValueError, LookupError, TypeError, InputError):
        if re.fullmatch(r"schedule(-\d+)?\.csv", schedule.name):
            return _day(json.loads(schedule.with_name("summary.json").read_bytes())["day"])
    return None


def read_result(args: argparse.Namespace) -> Result:
    """The district with the turns of the file `args.schedule`, and with its loops opened if that is set."""
    district = read_day(args, args.schedule)
    turns = files.read_schedule(args.schedule, district, mapping=table_mapping(args))
    district, closed = open_loops(district) if district.settings.open_loops else (district, ())
    sheet = args.schedule.with_name(stations.FILE_NAME)
    setpoints = stations.read_setpoints(sheet, district) if sheet.is_file() and stations.has_sheet(district) else ()
    if setpoints:
        note = Message("The stations' pressures are those of {file}.", file=str(sheet))
        say(note, args.language, aside=True)
    return Result(district, turns, closed_pipes=closed, setpoints=setpoints)


def solver_settings(args: argparse.Namespace) -> SolverSettings:
    solver = SolverSettings(**given_settings(args, SolverSettings))
    if found := list(check_settings(solver)):
        raise InputError(found)
    return solver


def _value(text: str, spec: Spec, language: str) -> Any:
    if spec.shape == "text":
        return text
    if spec.shape == "per_sector":
        sector, amount = read_pair(text)
        return sector, read_number(amount, language)
    if spec.shape == "per_period":
        # Commas part the values, unless semicolons or spaces do: then they may be decimal commas.
        items = (
            text.split(";")
            if ";" in text
            else re.split(r",?\s+", text.strip())
            if " " in text.strip()
            else text.split(",")
        )
        return tuple(None if item.strip() in ("", "-") else read_number(item, language) for item in items)
    if spec.unit == "h" and (hours := parse_hours(text)) is not None:
        return hours
    return whole(read_number(text, language)) if spec.shape == "integer" else read_number(text, language)


def read_number(text: str, language: str) -> float:
    number = parse_number(text.strip())
    if number is None:
        raise refusal(Message('"{text}" is not a number.', text=text))
    if number.grouped and (number.sign == "," or language == "es"):
        cause = Message(
            '"{text}" has two readings. Write {large} or {small}.',
            text=text,
            large=f"{number.grouped:.0f}",
            small=f"{number.value:.4f}",
        )
        raise refusal(cause)
    return number.value


def read_pair(text: str) -> tuple[str, str]:
    name, sign, value = text.rpartition("=")
    if not sign:
        raise refusal(Message('"{text}" must be written NAME=VALUE.', text=text))
    return name.strip(), value.strip()


def _day(text: str) -> date:
    try:
        day = date.fromisoformat(text)
    except ValueError:
        day = date.min
    if not 1970 <= day.year < 9999:
        raise refusal(Message('"{text}" is not a date such as 2026-07-31.', text=text))
    return day
