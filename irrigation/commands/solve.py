"""`irrigation solve`."""

from __future__ import annotations

import argparse
from pathlib import Path
from time import monotonic
from typing import Any

from irrigation.commands import options
from irrigation.commands.console import complain, say
from irrigation.commands.export import add_format_option, write_export
from irrigation.commands.outcome import conclude, prepare_folder
from irrigation.commands.parser import add_command
from irrigation.commands.progress import run_solve
from irrigation.district import InputError
from irrigation.files.exports.report import reasons_for
from irrigation.language import Message

GRACE_S = 0.5  # past the time limit, for reasons and remedies
LEAST_EXPLAINING_S = 0.5  # even after compiling, or a solve that overran


def register(subparsers: Any) -> None:
    parser = add_command(subparsers, "solve", Message("Find the day's schedule."), run)
    help = Message("The folder for schedule.csv and summary.json.")
    parser.add_argument("--out", metavar="DIR", type=Path, required=True, help=help)
    add_format_option(parser, "--export", Message("Write this export too; may be repeated."))
    help = Message("Ask for the turns that an EPANET file's on/off patterns give, in place of its requests.")
    parser.add_argument("--usual", action="store_true", help=help)
    options.add_day_option(parser)
    options.add_district_options(parser)
    options.add_solver_options(parser)


def run(args: argparse.Namespace) -> int:
    began_at = monotonic()
    solver, district = options.solver_settings(args), options.read_day(args)
    usual = None
    if args.usual or district.network.has_usual_day:
        from irrigation.planning.usual import compare_with_usual, usual_day

        usual = usual_day(district)
    district = usual.district if usual and args.usual else district
    prepare_folder(args.out)
    result = run_solve(district, solver, args.language, began_at=began_at)
    reasons = reasons_for(result, max(began_at + solver.time_limit + GRACE_S - monotonic(), LEAST_EXPLAINING_S))
    status = conclude(result, args.language, args.out, args.day, reasons)
    if usual:
        say(compare_with_usual(result, usual), args.language)
    for format in args.formats or ():
        try:
            write_export(result, format, args.out, day=args.day, language=args.language, reasons=reasons)
        except InputError as error:  # the schedule is not valid, which the status already says
            complain(error.problems[:1], args.language)
    return status
