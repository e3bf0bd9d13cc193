"""What is wrong with the input, and where."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass

from irrigation.language import Message


@dataclass(frozen=True, slots=True)
class Place:
    """A file (or sheet) and its row as the user sees it, counted from 1."""

    file: str
    row: int | None = None


@dataclass(frozen=True)
class Problem:
    message: Message
    place: Place | None = None

    def render(self, language: str = "en") -> str:
        if self.place is None:
            return self.message.render(language)
        if self.place.row is None:
            return f"{self.place.file}: {self.message.render(language)}"
        located = Message("{file}, row {row}: {cause}", file=self.place.file, row=self.place.row, cause=self.message)
        return located.render(language)

    def __str__(self) -> str:
        return self.render()


class InputError(ValueError):
    """The input cannot be used. `problems` lists every cause that was found."""

    def __init__(self, problems: Iterable[Problem]) -> None:
        self.problems = tuple(problems)
        super().__init__(self.problems)

    def __str__(self) -> str:
        return "\n".join(map(str, self.problems))


def refusal(cause: Message, file: str | None = None, row: int | None = None) -> InputError:
    return InputError([Problem(cause, None if file is None else Place(file, row))])
