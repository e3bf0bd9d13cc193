"""`irrigation template` and `irrigation generate`: districts to start from."""

from __future__ import annotations

import argparse
from pathlib import Path
from typing import Any

from irrigation import files
from irrigation.commands import options
from irrigation.commands.console import say
from irrigation.commands.outcome import refuse_to_overwrite, save
from irrigation.commands.parser import add_command
from irrigation.district import District, Settings, refusal, synthetic
from irrigation.files import limits
from irrigation.files.templates import example
from irrigation.files.writing import pack_district
from irrigation.language import Message


def register(subparsers: Any) -> None:
    template = add_command(subparsers, "template", Message("Write an example district to type over."), run_template)
    generate = add_command(subparsers, "generate", Message("Write a synthetic district."), run_generate)
    for parser in (template, generate):
        parser.add_argument("path", metavar="PATH", type=Path, help=Message("A folder, an .xlsx file or a .zip file."))
        parser.add_argument("--force", action="store_true", help=Message("Write over what is there."))
    add = generate.add_argument
    add("--hydrants", metavar="N", type=int, default=2025, help=Message("How many hydrants; 2025 by default."))
    add("--sectors", metavar="N", type=int, help=Message("How many sectors; by default, one for every 100 hydrants."))
    help = Message("Requests in clock time, with windows, pulses and plots, in place of priorities for periods.")
    add("--clock-time", action="store_true", help=help)
    add("--family", choices=synthetic.FAMILIES, default="uniform", help=Message("How the priorities are drawn."))
    add("--low", metavar="X", type=float, default=10, help=Message("The lowest priority; 10 by default."))
    add("--high", metavar="X", type=float, default=100, help=Message("The highest priority; 100 by default."))
    add(
        "--all-day-share",
        metavar="X",
        type=float,
        default=0.0,
        help=Message("The share that runs all day, such as 0.04."),
    )
    add("--seed", metavar="N", type=int, default=0, help=Message("The same seed gives the same district."))
    options.add_setting_options(generate, Settings, Message("the day and its limits"))


def run_template(args: argparse.Namespace) -> None:
    refuse_to_overwrite(args.path, args.force)
    _write(example(args.language), args.path, args.language, every_column=True)


def run_generate(args: argparse.Namespace) -> None:
    refuse_to_overwrite(args.path, args.force)
    settings = Settings(**options.given_settings(args, Settings))
    limits.check_node_count(round(args.hydrants * 1.5), str(args.path))  # with their junctions
    in_periods = args.family, args.low, args.high, args.all_day_share
    if not args.clock_time:
        district = synthetic.generate(args.hydrants, args.sectors, *in_periods, args.seed, settings)
    elif in_periods == ("uniform", 10, 100, 0):
        district = synthetic.generate_day(args.hydrants, args.sectors, args.seed, settings)
    else:
        raise refusal(Message("--family, --low, --high and --all-day-share are for periods, not for --clock-time."))
    _write(district, args.path, args.language)


def _write(district: District, path: Path, language: str, every_column: bool = False) -> None:
    if (form := path.suffix.lower()[1:]) in ("xlsx", "zip"):
        path = save(path, pack_district(district, form, language, every_column=every_column), language)
    else:  # a folder's tables are found by their names, so none can take another
        files.write_district(district, path, language, every_column=every_column)
    say(Message("Written: {paths}", paths=str(path)), language)
