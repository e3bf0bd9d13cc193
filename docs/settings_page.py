"""Write settings.md, and the tables of columns in file-formats.md: `python -m docs.settings_page`."""

import re
from pathlib import Path

from irrigation.commands.options import flag_of
from irrigation.district import Request, Settings, SolverSettings
from irrigation.district.specs import Spec, specs
from irrigation.files.tables.fields import ROLES
from irrigation.files.tables.vocabulary import word_for, words_of

FORMATS_PAGE = Path(__file__).with_name("file-formats.md")
COLUMN_TABLE = re.compile(r"(<!-- columns of (\w+):.*\n)(?:\|.*\n)+")
PAGE = Path(__file__).with_name("settings.md")
INTRODUCTION = """# Settings

Each setting is a field in the dashboard, a flag of the [command line](command-line.md) and a keyword of
`irrigation.solve`. Those of the day can also stand in a district's [settings table](file-formats.md#settings), and be
given to `irrigation.read`. A flag or keyword overrides the table.

This page is written by `python -m docs.settings_page` from `irrigation/district/settings.py`.
"""
TIME_SHAPES = {"periods": "whole periods", "start": "a period", "starts": "periods"}
TIME_SHAPES |= {"clock": "a time of day", "weekdays": "weekdays", "date": "a date"}
SHAPES = {"per_period": "; for the day or by period", "per_sector": "; by sector"}


def page() -> str:
    lines = [INTRODUCTION]
    for title, declared in (("The day and its limits", Settings), ("The solver", SolverSettings)):
        lines += [f"## {title}", "", "| name | flag | default | values | meaning |", "|---|---|---|---|---|"]
        for name, spec in specs(declared).items():
            default = _default(getattr(declared(), name), spec)
            meaning = f"**{spec.label}.** {spec.help}"
            lines.append(f"| `{name}` | `{flag_of(name, spec)}` | {default} | {_values(spec)} | {meaning} |")
        lines.append("")
    return "\n".join(lines)


def formats_page() -> str:
    return COLUMN_TABLE.sub(lambda found: found[1] + _columns(found[2]), FORMATS_PAGE.read_text(encoding="utf-8"))


def _columns(role: str) -> str:
    lines = ["| column | Spanish | values | default | meaning |", "|---|---|---|---|---|"]
    for spec in ROLES[role].fields:
        if role == "requests" and spec.name not in {*specs(Request), "priority_1"}:
            continue  # an office's other columns are described in words
        if not re.fullmatch(r"priority_(?!1$)\d+", spec.column):
            more = " …" * (spec.column == "priority_1")
            default = "needed" if spec.required else _default(spec.default, spec).replace("none", "")
            lines.append(f"| `{spec.column}`{more} | {spec.spanish}{more} | {_cell(spec)} | {default} | {spec.help} |")
    return "\n".join(lines) + "\n"


def _cell(spec: Spec) -> str:
    if spec.choices:
        spanish = {choice: word_for(choice, words_of(spec), "es") for choice in spec.choices}
        return ", ".join(f"`{choice}`" + f" ({word})" * (word != choice) for choice, word in spanish.items())
    return TIME_SHAPES.get(spec.shape) or _values(spec).removesuffix(" 0–1")


def _default(value: object, spec: Spec) -> str:
    if spec.shape == "switch":
        return "yes" if value else "no"
    if isinstance(value, int | float):
        return f"{value:g} {spec.unit}".strip()
    return f"`{value}`" if value else "none"


def _values(spec: Spec) -> str:
    if spec.choices:
        return "; ".join(f"`{choice}`: {label}" for choice, label in spec.choices.items())
    if spec.shape in ("switch", "text"):
        return "yes or no" if spec.shape == "switch" else "text"
    if spec.low is None:
        span = "any"
    else:
        span = f"from {spec.low:,.10g}" if spec.high is None else f"{spec.low:,.10g} to {spec.high:,.10g}"
    return f"{span} {spec.unit}".strip() + SHAPES.get(spec.shape, "")


if __name__ == "__main__":
    PAGE.write_text(page(), encoding="utf-8", newline="\n")
    FORMATS_PAGE.write_text(formats_page(), encoding="utf-8", newline="\n")
