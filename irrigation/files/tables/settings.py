"""The settings table: the day, the limits, and whatever else of a district is not a node, a pipe or a request."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any

from irrigation.district import Baseline, District, Formula, Settings
from irrigation.district.behaviour import Behaviour
from irrigation.district.checks import check_settings, suggest
from irrigation.district.settings import MAX_PERIODS
from irrigation.district.specs import Spec, specs
from irrigation.files.tables.cells import Cells
from irrigation.files.tables.orientation import orient
from irrigation.files.tables.periods import whole
from irrigation.files.tables.table import Table
from irrigation.files.tables.values import parse_hours
from irrigation.files.tables.vocabulary import FORMULAS, SWITCHES, by_word, key_of, word_for
from irrigation.language import LANGUAGES, Message

FORMAT_VERSION = 1
CELL_CHARACTERS = 30_000  # a spreadsheet's cell holds 32,767
WHOLE_DAY = "*"
LONG_ROWS = {"baseline": Baseline, "epanet_behaviour": Behaviour}  # each is JSON, over as many rows as it takes
OWN_ROWS = ("format_version", "name", "formula", "pipes_as_drawn", "no_requests", "request_ids", *LONG_ROWS)
NUMBER_SHAPES = ("number", "integer", "per_period", "per_sector")


@dataclass
class Stated:
    """What a settings table says."""

    settings: dict[str, Any] = field(default_factory=dict)
    by_period: dict[str, dict[int, float | None]] = field(default_factory=dict)
    name: str | None = None
    formula: Formula = Formula.DARCY_WEISBACH
    pipes_as_drawn: bool = False
    no_requests: bool = False
    request_ids: bool = False
    baseline: Baseline | None = None
    behaviour: Behaviour | None = None

    def spelled_out(self, periods: int) -> dict[str, tuple[float | None, ...]]:
        """The settings that are given period by period, with the whole day's value in the gaps."""
        return {
            name: tuple(
                values.get(period, self.settings.get(name, (None,))[0])
                for period in range(1, max(periods, *values) + 1)
            )
            for name, values in self.by_period.items()
        }


def setting_rows(district: District, language: str, has_pipe_table: bool) -> Iterator[tuple[str, Any, Any, str]]:
    """Setting, value, for, meaning."""
    yield "format_version", FORMAT_VERSION, None, ""
    yield "name", district.name, None, Message("Name of the district").render(language)
    for name, spec in specs(Settings).items():
        value = getattr(district.settings, name)
        meaning = f"{spec.label.render(language)}{f' ({spec.unit})' * bool(spec.unit)}. {spec.help.render(language)}"
        if spec.shape == "per_sector":
            given = list(value.items())
        elif spec.shape == "per_period":
            given = [(WHOLE_DAY, value[0])] if len(value) == 1 else list(enumerate(value, 1))
        else:
            given = [(None, word_for(value, SWITCHES, language) if spec.shape == "switch" else value)]
        yield from ((name, each, target, meaning) for target, each in given or [(None, None)])
    network, yes = district.network, word_for(True, SWITCHES, language)
    if network.formula != Formula.DARCY_WEISBACH:
        yield "formula", str(network.formula), None, ""
    if has_pipe_table and orient(network.nodes, network.links) != (list(network.links), []):
        yield "pipes_as_drawn", yes, None, ""
    if not district.requests:
        yield "no_requests", yes, None, ""
    if any(request.id != request.default_id for request in district.requests):
        yield "request_ids", yes, None, ""
    for name, value in zip(LONG_ROWS, (district.baseline, network.behaviour), strict=True):
        if value not in (None, Behaviour()):
            text = _adapter(name).dump_json(value).decode()
            yield from (
                (name, text[at : at + CELL_CHARACTERS], None, "") for at in range(0, len(text), CELL_CHARACTERS)
            )


def read_settings_table(table: Table, decimal: str | None) -> Stated:
    stated, declared = Stated(), specs(Settings)
    if table.header_row is None or not table.require("setting", "value"):
        return stated
    cells = Cells(table, decimal)
    names = [_setting_named(text) for text in table.texts("setting")]
    texts, targets, raw = table.texts("value"), table.texts("for"), table.raw("value")
    versions = [text for name, text in zip(names, texts, strict=True) if name == "format_version"]
    if any(version.partition(".")[0].partition(",")[0] != str(FORMAT_VERSION) for version in versions):
        table.refuse(
            Message("it is in format {version}, which needs a newer version of this program.", version=versions[0])
        )
        return stated
    hours = {
        at: parse_hours(raw[at]) for at, name in enumerate(names) if name in declared and declared[name].unit == "h"
    }
    numeric = {at for at, name in enumerate(names) if name in declared and declared[name].shape in NUMBER_SHAPES}
    amounts = cells.amounts("value", only={at for at in numeric if hours.get(at) is None})
    seen = set()
    for at, (name, text, target, amount) in enumerate(zip(names, texts, targets, amounts, strict=True)):
        number = hours.get(at) if amount is None else amount[0]
        if name not in declared and name not in OWN_ROWS:
            unknown = Message('"{name}" is not a setting.', name=name[:60])
            table.refuse(suggest(unknown, name, [*declared, *OWN_ROWS]), table.places[at].row)
        elif (name, target) in seen and name not in LONG_ROWS:
            table.refuse(Message('"{name}" is given twice. Keep one.', name=name), table.places[at].row)
        elif name == "name":
            stated.name = text
        elif at in numeric and number == number:
            _take_number(stated, cells, at, name, declared[name], number, target)
        elif at not in numeric and text and name not in ("format_version", *LONG_ROWS):
            _take_word(stated, cells, at, name, text)
        seen.add((name, target))
    stated.baseline, stated.behaviour = (
        _read_long_row(table, own, "".join(text for name, text in zip(names, texts, strict=True) if name == own))
        for own in LONG_ROWS
    )
    return stated


def _setting_named(text: str) -> str:
    declared = specs(Settings)
    if text in declared or text in OWN_ROWS:
        return text
    names = {key_of(name): name for name in OWN_ROWS} | {"nombre": "name"}
    for name, spec in declared.items():
        for word in (name, spec.flag or name, *map(spec.label.render, LANGUAGES)):
            names |= {key_of(word): name, key_of(f"{word} {spec.unit}"): name}
    return names.get(key_of(text), text)


def _take_number(
    stated: Stated, cells: Cells, at: int, name: str, spec: Spec, number: float | None, target: str
) -> None:
    value: Any = number
    if spec.shape == "per_sector":
        value = {} if number is None else {target: number}
        stated.settings.setdefault(name, {}).update(value)
    elif spec.shape == "per_period" and target not in ("", WHOLE_DAY):
        value = (number,)
        if target.isdecimal() and len(target) < 4 and 1 <= int(target) <= MAX_PERIODS:
            stated.by_period.setdefault(name, {})[int(target)] = number
        else:
            cells.refuse("for", at, Message("that is not a period."))
    elif spec.shape == "per_period" and (target or number is not None):
        value = stated.settings[name] = (number,)
    elif number is not None:
        value = stated.settings[name] = whole(number) if spec.shape == "integer" else number
    else:
        return
    for problem in check_settings(Settings(**{name: value})):
        cells.table.refuse(problem.message, cells.table.places[at].row)
        stated.settings.pop(name, None)
        stated.by_period.pop(name, None)


def _take_word(stated: Stated, cells: Cells, at: int, name: str, text: str) -> None:
    spec = specs(Settings).get(name)
    if spec and spec.shape == "text":
        stated.settings[name] = text
        return
    words: dict[Any, str] = FORMULAS if name == "formula" else SWITCHES
    if spec and spec.choices:
        words = {choice: choice for choice in spec.choices}
    meaning = by_word(words).get(key_of(text))
    if meaning is None:
        choices = [listed.partition(",")[0] for listed in words.values()]
        cells.refuse("value", at, Message("choose from {choices}.", choices=choices))
    elif spec:
        stated.settings[name] = meaning
    else:
        setattr(stated, name, meaning)


def _adapter(name: str) -> Any:
    from pydantic import TypeAdapter

    return TypeAdapter(LONG_ROWS[name])


def _read_long_row(table: Table, name: str, text: str) -> Any:
    try:
        return _adapter(name).validate_json(text) if text else None
    except ValueError:
        table.refuse(
            Message('the "baseline" rows are damaged. Delete them to plan the whole day afresh.')
            if name == "baseline"
            else Message('the "epanet_behaviour" rows are damaged. Read the EPANET file again.')
        )
        return None
