"""The [TIMES] and [PATTERNS] sections, and a time as EPANET writes it."""

from __future__ import annotations

from collections import defaultdict

from irrigation.district.behaviour import DAY_S, HOUR_S, Pattern, Times
from irrigation.files.epanet.source import SHOWN_CHARACTERS, Line, Source, to_number
from irrigation.language import Message

UNITS_S = {"SEC": 1, "MIN": 60, "HOU": HOUR_S, "DAY": DAY_S}
LONGEST_S = 10**9


def read_times(source: Source) -> tuple[Times, int]:
    """Also the file's duration. As in EPANET, no step is longer than the patterns' or the report's."""

    def stated(first: str, second: str, default: int) -> int:
        rows = [row for row in source.rows("TIMES") if row.word(0).startswith(first) and row.word(1).startswith(second)]
        if not rows:
            return default
        last = len(rows[-1].fields) - 1
        return seconds(source, rows[-1], last - (last > 1 and rows[-1].word(last)[:1].isalpha())) or default

    pattern_s = stated("PATT", "TIME", HOUR_S)
    hydraulic_s = min(stated("HYDR", "", HOUR_S), pattern_s, stated("REPO", "TIME", HOUR_S))
    rule_s = min(stated("RULE", "", max(hydraulic_s // 10, 1)), hydraulic_s)
    times = Times(stated("STAR", "", 0) % DAY_S, hydraulic_s, pattern_s, stated("PATT", "STAR", 0), rule_s)
    return times, stated("DURA", "", 0)


def seconds(source: Source, row: Line, position: int) -> int:
    """From `6.5`, `6:30`, `6:30 PM` or `390 MIN`."""
    parts, unit = [to_number(part) for part in row.word(position).split(":") if part], row.word(position + 1)
    numbers = [part for part in parts if part is not None and 0 <= part <= LONGEST_S]
    value = sum(number * size for number, size in zip(numbers, (HOUR_S, 60, 1), strict=False))
    if not 0 < len(numbers) == len(parts) <= 3 or (unit in ("AM", "PM") and value >= 13 * HOUR_S):
        shown = " ".join(row.fields[position:])[:SHOWN_CHARACTERS]
        source.fail(row, Message('"{value}" is not a time. Write it as 6:30, 6.5 or 6:30 PM.', value=shown))
        return 0
    if unit in ("AM", "PM"):
        value = value % (12 * HOUR_S) + 12 * HOUR_S * (unit == "PM")
    elif len(numbers) == 1:
        value = numbers[0] * UNITS_S.get(unit[:3], HOUR_S)
    return min(round(value), LONGEST_S)


def read_patterns(source: Source) -> dict[str, Pattern]:
    factors: dict[str, list[float]] = defaultdict(list)
    for row in source.rows("PATTERNS"):
        factors[row.id] += [source.number(row, at, Message("the factor")) for at in range(1, len(row.fields))]
    return {name: tuple(values or [1.0]) for name, values in factors.items()}


def varies(pattern: Pattern) -> bool:
    return len(set(pattern)) > 1
