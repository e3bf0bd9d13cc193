"""How scenarios differ: in what was asked, and in what each grower gets."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from irrigation.dashboard.editing.settings import setting_label
from irrigation.dashboard.translations import NOTHING, _, number, say
from irrigation.district import District, SolverSettings
from irrigation.district.specs import Spec, specs
from irrigation.scheduling import Result
from irrigation.scheduling.timetable import Entry

MOST_NAMED = 4
SAME_M3 = 0.05
Difference = tuple[str, list[str]]  # what differs, and how it stands in each scenario


def differing_inputs(districts: Sequence[District], solvers: Sequence[SolverSettings]) -> list[Difference]:
    """Settings by value; requests, nodes and pipes by how they depart from the first scenario's."""
    rows = [*_settings([district.settings for district in districts]), *_settings(solvers)]
    tables: dict[str, list[Mapping[str, Any]]] = {
        _("Requests"): [district.request_of for district in districts],
        _("Plots"): [district.plot_of for district in districts],
        _("Nodes"): [{node.id: node for node in district.network.nodes} for district in districts],
        _("Pipes"): [{link.id: link for link in district.network.links} for district in districts],
    }
    for label, (first, *others) in tables.items():
        if any(other != first for other in others):
            rows.append(
                (label, [_("{count:,} in all", count=len(first)), *(_departure(first, other) for other in others)])
            )
    if any(district.pumping != districts[0].pumping for district in districts):
        same = [_("The same") if each.pumping == districts[0].pumping else _("Different") for each in districts[1:]]
        rows.append((_("Pumps and prices"), [NOTHING, *same]))
    if any(district.baseline != districts[0].baseline for district in districts):
        rows.append((_("Replanned"), [_("Yes") if district.baseline else _("No") for district in districts]))
    return rows


class Share(NamedTuple):
    """What one grower gets."""

    volume_m3: float = 0.0
    turns: tuple[tuple[str, str], ...] = ()  # each one's outlet and clock times


class Outcome(NamedTuple):
    """The growers who fare otherwise than in another scenario. Gains and losses are in m³, the largest first."""

    gains: dict[str, float]
    losses: dict[str, float]
    moved: list[str]  # the same water at other hours


def shares(rows: Iterable[Entry]) -> dict[str, Share]:
    """By grower. An outlet without an owner stands for one."""
    found: dict[str, Share] = {}
    for row in sorted(rows, key=lambda row: (row.plot or row.hydrant, [pulse.offset for pulse in row.pulses])):
        outlet = row.plot or row.hydrant
        volume_m3, turns = found.get(row.owner or outlet, Share())
        own = ((outlet, row.dated_times),) if row.pulses else ()
        found[row.owner or outlet] = Share(volume_m3 + row.volume_m3, turns + own)
    return found


def outcome(first: Mapping[str, Share], other: Mapping[str, Share]) -> Outcome:
    pairs = {name: (first.get(name, Share()), other.get(name, Share())) for name in sorted({*first, *other})}
    more = {name: now.volume_m3 - was.volume_m3 for name, (was, now) in pairs.items()}
    ranked = sorted(more, key=lambda name: -abs(more[name]))
    return Outcome(
        {name: more[name] for name in ranked if more[name] > SAME_M3},
        {name: -more[name] for name in ranked if more[name] < -SAME_M3},
        [name for name, (was, now) in pairs.items() if abs(more[name]) <= SAME_M3 and was.turns != now.turns],
    )


def bill_of(result: Result) -> float | None:
    """None unless every hour has a price: one that has none is not free."""
    return None if np.isnan(result.district.timeline.price_per_kwh).any() else result.verdict.cost


def _settings(each: Sequence[Any]) -> Iterator[Difference]:
    for name, spec in specs(type(each[0])).items():
        values = [getattr(settings, name) for settings in each]
        if any(value != values[0] for value in values):
            yield setting_label(spec), [_shown(spec, value) for value in values]


def _shown(spec: Spec, value: Any) -> str:
    match spec.shape:
        case "choice":
            return say(spec.choices[value])
        case "switch":
            return _("Yes") if value else _("No")
        case "text":
            return str(value)
        case "per_sector":
            return "; ".join(f"{sector}: {_amount(own)}" for sector, own in value.items()) or NOTHING
        case "per_period":
            return "; ".join(_amount(own) for own in value) or NOTHING
    return _amount(value)


def _amount(value: float | None) -> str:
    return number(value, ",.10g")


def _departure(first: Mapping[str, Any], other: Mapping[str, Any]) -> str:
    def some(names: list[str]) -> dict[str, Any]:
        return {"count": len(names), "names": names[:MOST_NAMED] + ["…"] * (len(names) > MOST_NAMED)}

    parts = []
    if changed := [name for name, item in other.items() if first.get(name, item) != item]:
        parts.append(_("Changed: {count:,} ({names})", **some(changed)))
    if added := [name for name in other if name not in first]:
        parts.append(_("Added: {count:,} ({names})", **some(added)))
    if removed := [name for name in first if name not in other]:
        parts.append(_("Removed: {count:,} ({names})", **some(removed)))
    return "; ".join(parts) or _("The same")
