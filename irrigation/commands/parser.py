"""An argument parser whose help may be a Message."""

from __future__ import annotations

import argparse
from collections.abc import Callable
from functools import partial
from typing import Any

from irrigation.district import InputError
from irrigation.language import LANGUAGES, Message


class Parser(argparse.ArgumentParser):
    """It and its subcommands take `--language`."""

    def __init__(self, *, language: str = "en", **options: Any) -> None:
        self.language = language
        options.update(allow_abbrev=False, conflict_handler="resolve")
        super().__init__(**options)
        help = Message("The language of messages and exports; by default, the computer's.")
        self.add_argument("--language", choices=LANGUAGES, default=argparse.SUPPRESS, help=help)

    def add_argument(self, *names: str, **options: Any) -> argparse.Action:  # type: ignore[override]
        return add_option(self, self.language, *names, **options)

    def add_subparsers(self, **options: Any) -> Any:
        options.setdefault("parser_class", partial(Parser, language=self.language))
        subparsers: Any = super().add_subparsers(**options)
        subparsers.language = self.language
        return subparsers

    def reader(self, read: Callable[[str], Any]) -> Callable[[str], Any]:
        """An option's `type`: an InputError that `read` raises is reported as a slip in that option."""

        def parse(text: str) -> Any:
            try:
                return read(text)
            except InputError as error:
                raise argparse.ArgumentTypeError(error.problems[0].render(self.language)) from error

        return parse

    def add_group(self, title: Message) -> Callable[..., argparse.Action]:
        """A heading in the help. Returns the function that adds an option under it."""
        return partial(add_option, self.add_argument_group(title.render(self.language)), self.language)


def add_option(container: Any, language: str, *names: str, **options: Any) -> argparse.Action:
    if isinstance(options.get("help"), Message):
        options["help"] = options["help"].render(language).replace("%", "%%")
    return argparse.ArgumentParser.add_argument(container, *names, **options)


def add_command(
    subparsers: Any, name: str, about: Message, handler: Callable[[argparse.Namespace], int | None]
) -> Parser:
    """`handler` returns the exit status. `cli.main` reports an InputError or an OSError that it raises."""
    text = about.render(getattr(subparsers, "language", "en"))
    parser: Parser = subparsers.add_parser(name, help=text.replace("%", "%%"), description=text)
    parser.set_defaults(handler=handler)
    return parser
