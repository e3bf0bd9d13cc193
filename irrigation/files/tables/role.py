"""How a kind of table is declared. Each has a file in `roles/`."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field

from irrigation.district.specs import Shape, Spec
from irrigation.language import Message


@dataclass(frozen=True)
class Match:
    """What a header is taken for."""

    field: str
    unit: str | None = None  # as stated, even if the field has no such unit
    rank: int = 0  # lower is surer


@dataclass(frozen=True)
class TableSpec:
    """A table is taken for this role by its title, or else by having a column of each group of `marks`."""

    label: Message
    titles: str  # English, Spanish, others
    marks: tuple[tuple[str, ...], ...]
    fields: tuple[Spec, ...]
    always_written: tuple[str, ...] = ()  # other columns are written only where a row needs them
    order: int = 50  # in lists and workbooks; of two roles that fit equally well, the earlier is taken
    yields_to: tuple[str, ...] = ()  # roles that are taken instead, where their marks are there too
    headers: Mapping[str, Match] = field(default_factory=dict)  # these come before the fields' own synonyms
    match: Callable[[str], Match | None] | None = None  # for a header that is not known otherwise
    unclaimed: tuple[str, ...] = ()  # columns that no header gives: the table's reader finds them
    row_keys: tuple[tuple[str, ...], ...] = ()  # the first group that it has names a row; needed to join sheets


def plain_column(name: str, spanish: str, label: Message, shape: Shape = "text", synonyms: str = "") -> Spec:
    """One that is no dataclass's field."""
    return Spec(label, label, shape, name=name, column=name, spanish=spanish, synonyms=synonyms)
