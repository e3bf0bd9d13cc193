"""Name whatever the file holds that the schedule does not take into account."""

from __future__ import annotations

from collections.abc import Sequence

from irrigation.district.district import DEFAULT_PUMP_EFFICIENCY
from irrigation.files.epanet.options import Options
from irrigation.files.epanet.source import SHOWN_CHARACTERS, Line, Source, to_number
from irrigation.language import Message

NAMES_IN_A_WARNING = 8


def warn_of(source: Source, rows: Sequence[Line], what: Message, name_at: int = 0) -> None:
    """One warning for all the rows, placed at the first."""
    if not rows:
        return
    names = list(dict.fromkeys(row.fields[min(name_at, len(row.fields) - 1)][:SHOWN_CHARACTERS] for row in rows))
    if len(names) > NAMES_IN_A_WARNING:
        shown, more = names[:NAMES_IN_A_WARNING], len(names) - NAMES_IN_A_WARNING
        source.warn(rows[0], Message("{what}: {ids} and {more:,} more.", what=what, ids=shown, more=more))
    else:
        source.warn(rows[0], Message("{what}: {ids}.", what=what, ids=names))


def warn_of_omissions(source: Source, options: Options) -> None:
    rows = source.rows
    warn_of(source, rows("PATTERNS"), Message("Patterns are not applied; an open hydrant draws its base demand"))
    warn_of(source, rows("CONTROLS"), Message("Controls are not applied; these links keep their initial status"), 1)
    rules = [row for row in rows("RULES") if row.word(0) == "RULE"] or rows("RULES")
    warn_of(source, rules, Message("Rules are not applied"), 1)
    warn_of(source, list(filter(_has_amount, rows("EMITTERS"))), Message("Emitters are not modelled"))
    warn_of(source, list(filter(_has_amount, rows("LEAKAGE"))), Message("Leakage is not modelled"))

    if (model := options.rows.get("DEMAND MODEL")) and model.word(2).startswith("PDA"):
        source.warn(model, Message("Pressure-driven demand is not modelled; an open hydrant draws its whole flow."))
    if (gravity := options.rows.get("SPEC")) and to_number(gravity.word(2)) != 1:
        source.warn(gravity, Message("The specific gravity serves only to convert valve settings to metres."))
    quality = [row for row in [options.rows.get("QUAL")] if row and row.word(1) != "NONE"]
    if quality := quality + rows("QUALITY", "SOURCES", "MIXING"):
        source.warn(quality[0], Message("Water quality is not modelled."))
    if timed := [row for row in rows("TIMES") if row.word(0).startswith("DURA") and row.word(1).strip("0:.")]:
        source.warn(timed[0], Message("The file's duration and time steps are not used; the settings give the day."))
    if rows("PUMPS") and (energy := list(filter(_changes_energy, rows("ENERGY")))):
        cause = Message(
            "The file's energy data is not used: pumps count as {percent:g} % efficient, at the settings' tariff.",
            percent=100 * DEFAULT_PUMP_EFFICIENCY,
        )
        source.warn(energy[0], cause)
    for section in ("ROUGHNESS", "TAGS", "LABELS"):
        if rows(section):
            source.warn(rows(section)[0], Message("[{section}] is not used.", section=section))


def _has_amount(row: Line) -> bool:
    return any(to_number(field) != 0 for field in row.fields[1:])


def _changes_energy(row: Line) -> bool:
    """EPANET saves its defaults in every file; those lose nothing."""
    default = 100 * DEFAULT_PUMP_EFFICIENCY if row.word(1).startswith("EFFI") else 0
    return row.word(0).startswith("PUMP") or to_number(row.fields[-1]) != default
