"""What each junction draws: a hydrant's flow, the hours that it runs today, inflows and emitters."""

from __future__ import annotations

import math
from collections import defaultdict
from dataclasses import dataclass

import numpy as np

from irrigation.district.behaviour import DAY_S, Inflow, Pattern, Times
from irrigation.district.turns import Span
from irrigation.files.epanet.omissions import warn_of
from irrigation.files.epanet.options import Options
from irrigation.files.epanet.source import Line, Source
from irrigation.files.epanet.times import varies
from irrigation.hydraulics.friction import Floats
from irrigation.language import Message

LONGEST_CYCLE = 10_000  # pattern steps; patterns of unlike lengths are followed no further in search of their peak


@dataclass(frozen=True)
class Demands:
    flow_lps: dict[str, float]  # by hydrant
    usual_spans: dict[str, tuple[Span, ...]]
    inflows: tuple[Inflow, ...]
    emitters: dict[str, float]


def read_demands(
    source: Source, options: Options, patterns: dict[str, Pattern], times: Times, duration_s: int
) -> Demands:
    categories = _categories(source, options, patterns)
    flow_lps, courses = {}, {}
    for name, own in categories.items():
        if drawn := [(base, pattern) for base, pattern in own if base > 0]:
            courses[name] = _course(drawn)
            flow_lps[name] = max(float(courses[name].max()), 0.0) or sum(base for base, _ in drawn)
    inflows = tuple(
        Inflow(name, -base, pattern) if varies(pattern) else Inflow(name, -base * pattern[0])
        for name, own in categories.items()
        for base, pattern in own
        if base < 0
    )

    def warn(names: set[str], what: Message) -> None:
        warn_of(source, [row for row in source.rows("JUNCTIONS") if row.id in names], what)

    patterned = {name for name in courses if any(set(pattern) != {1} for _, pattern in categories[name])}
    warn(patterned, Message("An open hydrant draws its base demand times its pattern's peak"))
    below_zero = {name for name, course in courses.items() if course.min() < 0}
    warn(below_zero, Message("A hydrant's pattern falls below zero, and that inflow is left out"))
    on_off = {name for name in patterned if courses[name].min() == 0 and len(np.unique(courses[name])) == 2}
    warn(on_off, Message("On/off patterns give the schedule that is run today, to ask for or to compare with"))
    usual = {name: _spans(course, times, duration_s) for name, course in courses.items()} if on_off else {}
    return Demands(flow_lps, usual, inflows, _emitters(source, options))


def _categories(
    source: Source, options: Options, patterns: dict[str, Pattern]
) -> dict[str, list[tuple[float, Pattern]]]:
    """A junction's rows in [DEMANDS] replace its demand in [JUNCTIONS]. One with no pattern has the file's default."""
    default = patterns.get(options.rows["PATT"].fields[1] if "PATT" in options.rows else "1", (1.0,))

    def category(row: Line, position: int, blank: float | None) -> tuple[float, Pattern]:
        is_named = row.word(position + 1) and source.refers(row, position + 1, "[PATTERNS]", patterns)
        base_lps = source.number(row, position, Message("the demand"), blank) * options.flow_lps
        return base_lps, patterns[row.fields[position + 1]] if is_named else default

    own = {row.id: [category(row, 2, 0.0)] for row in source.rows("JUNCTIONS")}
    ids = {row.id for row in source.rows("JUNCTIONS", "RESERVOIRS", "TANKS")}
    listed = defaultdict(list)
    for row in source.rows("DEMANDS"):
        if source.refers(row, 0, "[JUNCTIONS]", ids) and row.id in own:
            listed[row.id].append(category(row, 1, None))
    misplaced = [row for row in source.rows("DEMANDS") if row.id in ids and row.id not in own]
    warn_of(source, misplaced, Message("A demand at a reservoir or a tank is skipped"))
    return own | listed


def _course(categories: list[tuple[float, Pattern]]) -> Floats:
    """The demand in each pattern step, until it repeats."""
    lengths = [len(pattern) for _, pattern in categories]
    steps = max(min(math.lcm(*lengths), LONGEST_CYCLE), *lengths)
    return np.sum([base * np.resize(pattern, steps) for base, pattern in categories], axis=0)


def _spans(course: Floats, times: Times, duration_s: int) -> tuple[Span, ...]:
    """When it draws in the file's first day. A step that begins as the file ends counts, unless it is a repeat."""
    step_s, start_s = times.pattern_step_s, times.pattern_start_s
    ends_early = 0 < duration_s < DAY_S
    end_s = duration_s + (duration_s + start_s < step_s * len(course)) if ends_early else DAY_S
    spans: list[Span] = []
    for step in range(start_s // step_s, math.ceil((start_s + end_s) / step_s)):
        if course[step % len(course)] > 0:
            opens, closes = max(step * step_s - start_s, 0) / 60, min((step + 1) * step_s - start_s, DAY_S) / 60
            spans.append((spans.pop()[0] if spans and spans[-1][1] == opens else opens, closes))
    return tuple(spans)


def _emitters(source: Source, options: Options) -> dict[str, float]:
    junctions = {row.id for row in source.rows("JUNCTIONS")}
    ids = junctions | {row.id for row in source.rows("RESERVOIRS", "TANKS")}
    emitters = {}
    for row in source.rows("EMITTERS"):
        if source.refers(row, 0, "[JUNCTIONS]", ids) and row.id in junctions:
            emitters[row.id] = source.amount(row, 1, Message("the emitter's coefficient")) * options.emitter_lps
    return {name: coefficient for name, coefficient in emitters.items() if coefficient > 0}
