"""Name whatever the file holds that the schedule does not take into account."""

from __future__ import annotations

from collections.abc import Sequence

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
    if (model := options.rows.get("DEMAND MODEL")) and model.word(2).startswith("PDA"):
        source.warn(model, Message("Pressure-driven demand is not modelled; an open hydrant draws its whole flow."))
    if (gravity := options.rows.get("SPEC")) and to_number(gravity.word(2)) != 1:
        source.warn(gravity, Message("The specific gravity serves only to convert valve settings to metres."))
    quality = [row for row in [options.rows.get("QUAL")] if row and row.word(1) != "NONE"]
    if quality := quality + rows("QUALITY", "SOURCES", "MIXING"):
        source.warn(quality[0], Message("Water quality is not modelled."))
    if rows("PUMPS") and (prices := list(filter(_is_price, rows("ENERGY")))):
        source.warn(prices[0], Message("The file's energy prices are not used; the settings give the tariff."))
    if (backflow := options.rows.get("BACK")) and backflow.word(2) == "NO" and rows("EMITTERS"):
        source.warn(backflow, Message("An emitter lets water in under a vacuum, although the file forbids it."))
    for section in ("ROUGHNESS", "TAGS", "LABELS"):
        if rows(section):
            source.warn(rows(section)[0], Message("[{section}] is not used.", section=section))


def _is_price(row: Line) -> bool:
    """EPANET saves a price of zero in every file; that loses nothing."""
    return not any(word.upper().startswith("EFFI") for word in row.fields[1:3]) and to_number(row.fields[-1]) != 0
