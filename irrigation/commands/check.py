"""`irrigation check`."""

from __future__ import annotations

import argparse
import sys
from pathlib import Path
from typing import Any

from irrigation.commands import options
from irrigation.commands.outcome import conclude, exit_status
from irrigation.commands.parser import add_command
from irrigation.files.exports.report import Report, day_of
from irrigation.files.exports.summary import summary_json
from irrigation.language import Message


def register(subparsers: Any) -> None:
    parser = add_command(subparsers, "check", Message("Judge a schedule by the exact hydraulics."), run)
    options.add_district_options(parser)
    add_schedule_argument(parser)
    options.add_day_option(parser)
    parser.add_argument("--json", action="store_true", help=Message("Print the summary as JSON, with every violation."))


def add_schedule_argument(parser: Any) -> None:
    help = Message("A table with each hydrant and its start, such as schedule.csv.")
    parser.add_argument("schedule", metavar="SCHEDULE_CSV", type=Path, help=help)


def run(args: argparse.Namespace) -> int:
    result = options.read_result(args)
    if not args.json:
        return conclude(result, args.language, reasons={})
    sys.stdout.write(summary_json(Report(result, day_of(result), args.language)).decode())
    return exit_status(result)
