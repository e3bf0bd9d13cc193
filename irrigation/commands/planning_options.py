"""The options of the commands for hard days."""

from __future__ import annotations

import argparse
from datetime import timedelta
from functools import partial
from pathlib import Path
from typing import Any

from irrigation import planning
from irrigation.commands import options
from irrigation.commands.parser import Parser, add_option
from irrigation.commands.progress import run_solve
from irrigation.district import District, Request, Settings, check_district, refusal
from irrigation.district.horizon import Horizon
from irrigation.files.tables.values import parse_hours
from irrigation.language import Message
from irrigation.planning.changes import Change
from irrigation.planning.restrictions import with_budget_percent
from irrigation.scheduling import Result

NODE_TEXTS = ("id", "parent", "owner")
NODE_NUMBERS = ("length_m", "diameter_mm", "elevation_m", "area_ha", "flow_lps", "duration", "minutes")
REQUEST_TEXTS = ("id", "hydrant", "plot", "earliest", "latest", "preferred_start", "fixed_time")
REQUEST_NUMBERS = ("minutes", "volume_m3", "min_minutes", "pulses", "every_minutes", "importance")
NODE_NEEDS = ("id", "parent", "length_m", "diameter_mm")


def add_common(parser: Parser, from_schedule: bool, out_required: bool) -> None:
    parser.set_defaults(changes=[])
    help = Message("The folder to write into.")
    parser.add_argument("--out", metavar="DIR", type=Path, required=out_required, help=help)
    options.add_day_option(parser)
    options.add_district_options(parser)
    if from_schedule:
        help = Message("The day's schedule.csv. Without it the day is solved, unless DISTRICT is a saved day.json.")
        parser.add_argument("schedule", metavar="SCHEDULE_CSV", type=Path, nargs="?", help=help)
    options.add_solver_options(parser)
    help = Message("Seconds for each solve; by default, from 0.7 to 3, by the question.")
    parser.add_argument("--time-limit", metavar="S", type=parser.reader(_number), default=argparse.SUPPRESS, help=help)


def add_share(parser: Parser) -> None:
    help = Message("A water budget, as a percentage of the volume asked for.")
    parser.add_argument("--budget-percent", metavar="X", type=parser.reader(_number), help=help)


def add_changes(parser: Parser) -> None:
    add = parser.add_group(Message("changes; each may be repeated"))
    for flag, metavar, help in (
        ("close", "PIPE", Message("Close a pipe, as after a burst.")),
        ("open", "PIPE", Message("Open a closed pipe.")),
        ("pressure", "HEAD=M", Message("A sector head's pressure.")),
        ("diameter", "PIPE=MM", Message("A pipe's inner diameter.")),
        ("request", "HYDRANT=PERIODS", Message("A new or changed request; 0 withdraws it.")),
        ("ask", "FIELD=VALUE,…", Message("A new or changed request in clock time, by the columns of requests.csv.")),
        ("cancel", "REQUEST", Message("Withdraw a request. A turn that is running stops.")),
        ("move", "REQUEST=TIME", Message("Move a turn, and make room for it.")),
        ("pin", "REQUEST=TIME", Message("The same, and pin it there.")),
        (
            "add",
            "FIELD=VALUE,…",
            Message(
                "A new hydrant: id, parent, length_m, diameter_mm, and area_ha or flow_lps; optionally elevation_m, "
                "duration or minutes, and owner. With neither area nor flow, a junction."
            ),
        ),
    ):
        add(f"--{flag}", metavar=metavar, help=help, **_change_option(parser, flag))


def add_pumps(parser: Parser) -> None:
    help = Message("A pump at a sector head: its lift in metres, and its efficiency, such as S01=35:0.7.")
    parser.add_argument("--pump", metavar="HEAD=M[:EFFICIENCY]", help=help, **_change_option(parser, "pump"))


def add_questions(parser: Parser) -> None:
    group = parser.add_mutually_exclusive_group()
    help = Message("Can the new hydrants be served, and who would move?")
    add_option(group, parser.language, "--who-moves", action="store_true", help=help)
    help = Message("How low can this head's pressure go?")
    add_option(group, parser.language, "--lowest-pressure", metavar="HEAD", help=help)
    help = Message("Which N pipes are most worth widening?")
    add_option(group, parser.language, "--widen", metavar="N", type=int, help=help)


def read_day(args: argparse.Namespace) -> Result:
    """A saved day; or the district with its schedule; or else the district, solved now."""
    if args.district.suffix.lower() == ".json":
        if args.schedule or args.requests or options.given_settings(args, Settings):
            raise refusal(Message("A saved day has its own schedule, requests and settings."))
        return _read_saved_day(args.district)
    if args.schedule:
        return options.read_result(args)
    return run_solve(read_question(args), options.solver_settings(args), args.language)


def read_question(args: argparse.Namespace) -> District:
    """On the date of `--day`, where the district has need of one."""
    district = options.read_district(args)
    if district.in_clock_time or district.pumping or any(request.is_dated for request in district.requests):
        return check_district(district.on(args.day or district.horizon.today()))
    return district


def with_share(district: District, args: argparse.Namespace) -> District:
    if args.budget_percent is None:
        return district
    if "water_budget_m3" in args:
        raise refusal(Message("Give the budget in m³ or as a percentage, not both."))
    return with_budget_percent(district, args.budget_percent)


def read_period(text: str, horizon: Horizon) -> int:
    """A period's number, or a time: then the period that is running is replanned whole."""
    if text.strip().isdecimal():
        return int(text)
    if ":" not in text or (hours := parse_hours(text)) is None:
        raise refusal(Message('"{text}" is neither a period nor a time such as 12:00.', text=text))
    period = horizon.period_at(horizon.moment(1) + timedelta(hours=(hours - horizon.first_hour) % 24))
    if period not in horizon.all:
        raise refusal(Message("No period is running at {time}.", time=text))
    return period


def read_moment(text: str) -> str:
    if ":" not in text:
        raise refusal(Message('"{text}" is not a time such as 11:20.', text=text))
    return text


def _read_saved_day(path: Path) -> Result:
    from irrigation.store import StoreError, documents

    try:
        result = documents.loads(path.read_bytes(), Result)
    except (ValueError, KeyError, TypeError, StoreError) as error:
        cause = (
            error.message if isinstance(error, StoreError) else Message("This is not a day.json that was saved here.")
        )
        raise refusal(cause, path.name) from error
    check_district(result.district)
    return result


def _change_option(parser: Parser, flag: str) -> dict[str, Any]:
    return {"dest": "changes", "action": "append", "default": [], "type": parser.reader(partial(_change, flag))}


def _change(flag: str, text: str) -> Change:
    if flag in ("close", "open"):
        return planning.ClosePipe(text) if flag == "close" else planning.OpenPipe(text)
    if flag == "add":
        return planning.AddNode(**_node_fields(text))
    if flag == "ask":
        return planning.PutRequest(_request(text))
    if flag == "cancel":
        return planning.CancelRequest(text)
    name, value = options.read_pair(text)
    if flag in ("move", "pin"):
        return planning.MoveTurn(name, read_moment(value), pin=flag == "pin")
    if flag == "pump":
        lift, _, efficiency = value.partition(":")
        return planning.SetPump(name, _number(lift), _number(efficiency) if efficiency else None)
    kinds: dict[str, Any] = {
        "pressure": planning.SetHeadPressure,
        "diameter": planning.SetDiameter,
        "request": planning.SetRequest,
    }
    return kinds[flag](name, _number(value))


def _pairs(text: str) -> dict[str, Any]:
    return dict(map(options.read_pair, text.split(";" if ";" in text else ",")))


def _request(text: str) -> Request:
    fields = _pairs(text)
    has_enough = fields.keys() & {"hydrant", "plot"} and fields.keys() & {"minutes", "volume_m3"}
    if fields.keys() - {*REQUEST_TEXTS, *REQUEST_NUMBERS} or not has_enough:
        cause = Message(
            "Give hydrant or plot, and minutes or volume_m3. The fields are {fields}.",
            fields=[*REQUEST_TEXTS, *REQUEST_NUMBERS],
        )
        raise refusal(cause)
    fields |= {name: _number(value) for name, value in fields.items() if name in REQUEST_NUMBERS}
    return Request(**fields)


def _node_fields(text: str) -> dict[str, Any]:
    fields = _pairs(text)
    if fields.keys() - {*NODE_TEXTS, *NODE_NUMBERS} or not all(fields.get(name) for name in NODE_NEEDS):
        others = [name for name in (*NODE_NUMBERS, *NODE_TEXTS) if name not in NODE_NEEDS]
        cause = Message("Give {needed}; the other fields are {others}.", needed=NODE_NEEDS, others=others)
        raise refusal(cause)
    return {name: _number(value) if name in NODE_NUMBERS else value for name, value in fields.items()}


def _number(text: str) -> float:
    number = options.read_number(text, "en")
    return int(number) if float(number).is_integer() else number
