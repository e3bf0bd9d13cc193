"""`irrigation export`."""

from __future__ import annotations

import argparse
from pathlib import Path
from typing import Any

from irrigation.commands import options
from irrigation.commands.check import add_schedule_argument
from irrigation.commands.console import DONE, NOT_ALL_SERVED, complain, say
from irrigation.commands.outcome import prepare_folder, save, warn
from irrigation.commands.parser import Parser, add_command
from irrigation.district import InputError, refusal
from irrigation.files.exports import FORMATS, FORMATS_WITH_REASONS, export
from irrigation.files.exports.report import Report, closed_pipe_notes, day_of, reasons_for
from irrigation.language import Message
from irrigation.scheduling import Result


def register(subparsers: Any) -> None:
    about = Message("Write a schedule as a Gantt chart, a workbook, calendars or a list for remote control.")
    parser = add_command(subparsers, "export", about, run)
    options.add_district_options(parser)
    add_schedule_argument(parser)
    add_format_option(parser, "--format", Message("What to write; may be repeated. By default, as --out ends, or pdf."))
    help = Message("A folder, or a file name with the format's ending; by default, this folder.")
    parser.add_argument("--out", metavar="PATH", type=Path, default=Path(), help=help)
    options.add_day_option(parser)
    parser.add_argument("--hydrant", metavar="ID", help=Message("Only this hydrant's turn."))
    parser.add_argument("--owner", metavar="NAME", help=Message("Only this owner's turns."))


def add_format_option(parser: Parser, flag: str, about: Message) -> None:
    help = Message("{help} One of: {choices}.", help=about, choices=list(FORMATS))
    parser.add_argument(flag, dest="formats", action="append", choices=list(FORMATS), metavar="FORMAT", help=help)


def run(args: argparse.Namespace) -> int:
    ending = "" if args.out.is_dir() else args.out.suffix.lower()
    formats = args.formats or [ending[1:] if ending[1:] in FORMATS else "pdf"]
    to_file = any(Path(f"name{format.ending}").suffix == ending for format in FORMATS.values())
    if to_file and (len(formats) > 1 or not FORMATS[formats[0]].ending.endswith(ending)):
        cause = Message(
            "{path} cannot hold {formats}. Give a folder, or the format's ending.", path=str(args.out), formats=formats
        )
        raise refusal(cause)
    result = options.read_result(args)
    prepare_folder(args.out.parent if to_file else args.out)
    reasons = reasons_for(result) if FORMATS_WITH_REASONS.intersection(formats) else {}
    choices = {"day": args.day, "language": args.language, "hydrant": args.hydrant, "owner": args.owner}
    report = Report(result, day_of(result))
    warn([*closed_pipe_notes(result), *report.horizon.notes, *report.unchecked], args.language)
    if not result.valid:
        say(result.headline, args.language, aside=True)
    for format in formats:
        try:
            write_export(result, format, args.out, to_file=to_file, reasons=reasons, **choices)
        except InputError as error:
            if result.valid:
                raise
            complain(error.problems, args.language)
    return DONE if result.valid else NOT_ALL_SERVED


def write_export(
    result: Result, format: str, out: Path, *, language: str, to_file: bool = False, **choices: Any
) -> None:
    name, _, data = export(result, format, language=language, **choices)
    path = save(out if to_file else out / name, data, language)
    say(Message("Written: {paths}", paths=str(path)), language)
