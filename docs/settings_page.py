"""Write settings.md, and the tables of columns in file-formats.md, in each language: `python -m docs.settings_page`."""

import re
from pathlib import Path

from irrigation.commands.options import flag_of
from irrigation.district import Request, Settings, SolverSettings
from irrigation.district.specs import Spec, specs
from irrigation.files.tables.fields import ROLES
from irrigation.files.tables.vocabulary import word_for, words_of
from irrigation.language import format_number

FOLDERS = {"en": Path(__file__).parent, "es": Path(__file__).parent / "es"}
COLUMN_TABLE = re.compile(r"(<!-- columns of (\w+):.*\n)(?:\|.*\n)+")
WRITTEN_BY = "<!-- Written by `python -m docs.settings_page` from irrigation/district/settings.py. -->"
INTRODUCTIONS = {
    "en": """# Settings

Each setting is a field in the dashboard, a flag of the [command line](command-line.md) and a keyword of
`irrigation.solve`. Those of the day can also stand in a district's [settings table](file-formats.md#settings), and be
given to `irrigation.read`. A flag or keyword overrides the table.
""",
    "es": """# Ajustes

Cada ajuste es un campo del panel, una opción de la [línea de comandos](../command-line.md) y un argumento de
`irrigation.solve`. Los del día también pueden ir en la [tabla de ajustes](file-formats.md#ajustes) de la zona regable,
y pasarse a `irrigation.read`. Una opción o un argumento prevalece sobre la tabla.
""",
}
SPANISH = {
    "The day and its limits": "El día y sus límites",
    "The solver": "El cálculo",
    "| name | flag | default | values | meaning |": "| nombre | opción | por defecto | valores | significado |",
    "| column | Spanish | values | default | meaning |": "| columna | inglés | valores | por defecto | significado |",
    "whole periods": "periodos enteros",
    "a period": "un periodo",
    "periods": "periodos",
    "a time of day": "una hora",
    "weekdays": "días de la semana",
    "a date": "una fecha",
    "; for the day or by period": "; para el día o por periodo",
    "; by sector": "; por sector",
    "needed": "obligatoria",
    "none": "ninguno",
    "yes": "sí",
    "no": "no",
    "yes or no": "sí o no",
    "text": "texto",
    "a number": "un número",
    "a number, in {}": "un número, en {}",
    "from {}": "desde {}",
    "{} to {}": "de {} a {}",
    "": "",
}
TIME_SHAPES = {"periods": "whole periods", "start": "a period", "starts": "periods"}
TIME_SHAPES |= {"clock": "a time of day", "weekdays": "weekdays", "date": "a date"}
SHAPES = {"per_period": "; for the day or by period", "per_sector": "; by sector"}
SUPERSCRIPTS = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")


def pages() -> dict[Path, str]:
    """What each file should hold."""
    written = {}
    for language, folder in FOLDERS.items():
        writer, formats = Writer(language), folder / "file-formats.md"
        written[folder / "settings.md"] = writer.settings()
        written[formats] = COLUMN_TABLE.sub(writer.columns, formats.read_text(encoding="utf-8"))
    return written


class Writer:
    def __init__(self, language: str) -> None:
        self.language = language

    def say(self, english: str, *values: str) -> str:
        return (english if self.language == "en" else SPANISH[english]).format(*values)

    def settings(self) -> str:
        lines = [INTRODUCTIONS[self.language], WRITTEN_BY, ""]
        for title, declared in (("The day and its limits", Settings), ("The solver", SolverSettings)):
            lines += [f"## {self.say(title)}", "", self.say("| name | flag | default | values | meaning |")]
            lines.append("|---|---|---|---|---|")
            for name, spec in specs(declared).items():
                default = self.default(getattr(declared(), name), spec) or self.say("none")
                meaning = f"**{spec.label.render(self.language)}.** {spec.help.render(self.language)}"
                lines.append(f"| `{name}` | `{flag_of(name, spec)}` | {default} | {self.values(spec)} | {meaning} |")
            lines.append("")
        return "\n".join(lines)

    def columns(self, found: re.Match[str]) -> str:
        role, lines = found[2], [self.say("| column | Spanish | values | default | meaning |"), "|---|---|---|---|---|"]
        for spec in ROLES[role].fields:
            if role == "requests" and spec.name not in {*specs(Request), "priority_1"}:
                continue  # an office's other columns are described in words
            if not re.fullmatch(r"priority_(?!1$)\d+", spec.column):
                more = " …" * (spec.column == "priority_1")
                names = (f"`{spec.column}`{more}", f"{spec.spanish}{more}")[:: 1 if self.language == "en" else -1]
                default = self.say("needed") if spec.required else self.default(spec.default, spec)
                lines.append(f"| {' | '.join((*names, self.cell(spec), default, spec.help.render(self.language)))} |")
        return found[1] + "\n".join(lines) + "\n"

    def cell(self, spec: Spec) -> str:
        if not spec.choices:
            return self.say(TIME_SHAPES.get(spec.shape, "")) or self.values(spec).removesuffix(" 0–1")
        return ", ".join(self.choice(choice, spec) for choice in spec.choices)

    def choice(self, choice: str, spec: Spec) -> str:
        spanish = word_for(choice, words_of(spec), "es")
        return f"`{choice}`" + f" ({spanish})" * (spanish != choice) if self.language == "en" else f"`{spanish}`"

    def default(self, value: object, spec: Spec) -> str:
        if spec.shape == "switch":
            return self.say("yes" if value else "no")
        if isinstance(value, int | float):
            return f"{self.number(value)} {spec.unit}".strip()
        if value and spec.spanish and spec.choices and self.language == "es":
            return self.choice(str(value), spec)
        return f"`{value}`" if value else ""

    def values(self, spec: Spec) -> str:
        if spec.choices:
            return "; ".join(f"`{choice}`: {label.render(self.language)}" for choice, label in spec.choices.items())
        if spec.shape in ("switch", "text"):
            return self.say("yes or no" if spec.shape == "switch" else "text")
        if spec.low is None:
            span = self.say("a number, in {}", spec.unit) if spec.unit else self.say("a number")
        elif spec.high is None:
            span = f"{self.say('from {}', self.number(spec.low))} {spec.unit}"
        else:
            span = f"{self.say('{} to {}', self.number(spec.low), self.number(spec.high))} {spec.unit}"
        return span.strip() + self.say(SHAPES.get(spec.shape, ""))

    def number(self, value: float) -> str:
        """Very large and very small ones as powers of ten."""
        digits, power = (float(part) for part in f"{value:.9e}".split("e"))
        if -5 < power < 6 or (power > 0 and abs(digits) != 1):
            return format_number(value, ",.10g", self.language)
        factor = {1.0: "", -1.0: "-"}.get(digits, f"{format_number(digits, 'g', self.language)} × ")
        return f"{factor}10{f'{power:.0f}'.translate(SUPERSCRIPTS)}"


if __name__ == "__main__":
    for path, text in pages().items():
        path.write_text(text, encoding="utf-8", newline="\n")
