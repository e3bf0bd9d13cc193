"""`irrigation model`."""

from __future__ import annotations

import argparse
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from irrigation.commands import options
from irrigation.commands.outcome import save
from irrigation.commands.parser import add_command
from irrigation.district import refusal
from irrigation.language import Message


def register(subparsers: Any) -> None:
    parser = add_command(subparsers, "model", Message("Write the day's model, for any MILP solver."), run)
    help = Message("The file to write; its name ends in .lp or .mps.")
    parser.add_argument("--out", metavar="FILE", type=Path, required=True, help=help)
    options.add_day_option(parser)
    options.add_district_options(parser)


def run(args: argparse.Namespace) -> int:
    from irrigation.scheduling.model import build_model
    from irrigation.scheduling.model_file import FORMATS, write_model

    if (format := args.out.suffix.lower()[1:]) not in FORMATS:
        raise refusal(Message("The name must end in .lp or .mps."), str(args.out))
    if (district := options.read_day(args)).settings.goal == "cost":
        raise refusal(Message("The lowest bill is not a linear model. Add --goal priority."))
    model = build_model(district)
    with TemporaryDirectory() as folder:
        write_model(model, draft := Path(folder) / f"model.{format}", format)
        path = save(args.out, draft.read_bytes(), args.language)
    note = Message(
        "Wrote {path}. Its head loss is a set of tangents under the true curve, so check any schedule from it.",
        path=str(path),
    )
    print(note.render(args.language))
    return 0
