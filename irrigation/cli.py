"""The `irrigation` command."""

from __future__ import annotations

import atexit
import gc
import os
import sys
from collections.abc import Sequence
from importlib import import_module

from irrigation.commands.console import BAD_INPUT, INTERRUPTED, complain, find_language, prepare_streams
from irrigation.commands.parser import Parser
from irrigation.district import InputError, Problem
from irrigation.language import Message

COLLECT_AFTER = 50_000  # new objects. Loading and reading make many, and hardly any garbage
SOLVE_COLLECT_AFTER = 300_000  # a quick solve is over before it has made so many
OWN_MODULES = ("solve", "check", "export", "model")
COMMAND_MODULES = (*OWN_MODULES, "districts", "planning", "server")


def build_parser(language: str = "en", command: str = "") -> Parser:
    """A `command` that has a module to itself spares loading the others."""
    about = Message("Decide who irrigates when in a pressurised network, and prove how good the schedule is.")
    parser = Parser(prog="irrigation", description=about.render(language), language=language)
    parser.add_argument("--version", action="store_true", help=Message("Show the version."))
    subparsers = parser.add_subparsers(metavar="COMMAND")
    for name in (command,) if command in OWN_MODULES else COMMAND_MODULES:
        import_module(f"irrigation.commands.{name}").register(subparsers)
    return parser


def main(argv: Sequence[str] | None = None) -> int:
    """Run a command, and return its exit status."""
    argv = sys.argv[1:] if argv is None else argv
    atexit.register(gc.freeze)  # or Python would spend up to half a second collecting garbage on its way out
    command = next(iter(argv), "")
    gc.set_threshold(SOLVE_COLLECT_AFTER if command == "solve" else COLLECT_AFTER)
    prepare_streams()
    language = find_language(argv)
    parser = build_parser(language, command)
    args = parser.parse_args(argv)
    args.language = language
    if args.version:
        print(f"irrigation {_version()}")
        return 0
    if "handler" not in args:
        parser.print_help(sys.stderr)
        return BAD_INPUT
    try:
        return args.handler(args) or 0
    except InputError as error:
        complain(error.problems, language)
    except BrokenPipeError:  # the reader has gone, as after `| head`
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 1
    except OSError as error:
        reason = error.strerror or str(error)
        cause = Message("Cannot use {path}: {reason}.", path=str(error.filename), reason=reason)
        complain([Problem(cause if error.filename else Message("Cannot go on: {reason}.", reason=reason))], language)
    except KeyboardInterrupt:
        complain([Problem(Message("Interrupted."))], language)
        return INTERRUPTED
    return BAD_INPUT


def _version() -> str:
    from importlib.metadata import PackageNotFoundError, version

    try:
        return version("irrigation")
    except PackageNotFoundError:
        return "(not installed: run from its source)"
