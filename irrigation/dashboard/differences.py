"""How scenarios differ: in what was asked, and in who irrigates when."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from irrigation.dashboard.editing.settings import setting_label
from irrigation.dashboard.translations import NOTHING, _, number, say
from irrigation.district import District, SolverSettings
from irrigation.district.specs import Spec, specs
from irrigation.scheduling import Result
from irrigation.scheduling.timetable import timetable

MOST_NAMED = 4
Difference = tuple[str, list[str]]  # what differs, and how it stands in each scenario


def differing_inputs(districts: Sequence[District], solvers: Sequence[SolverSettings]) -> list[Difference]:
    """Settings by value; requests, nodes and pipes by how they depart from the first scenario's."""
    rows = [*_settings([district.settings for district in districts]), *_settings(solvers)]
    tables: dict[str, list[Mapping[str, Any]]] = {
        _("Requests"): [district.request_of for district in districts],
        _("Nodes"): [{node.id: node for node in district.network.nodes} for district in districts],
        _("Pipes"): [{link.id: link for link in district.network.links} for district in districts],
    }
    for label, (first, *others) in tables.items():
        if any(other != first for other in others):
            rows.append(
                (label, [_("{count:,} in all", count=len(first)), *(_departure(first, other) for other in others)])
            )
    if any(district.baseline != districts[0].baseline for district in districts):
        rows.append((_("Replanned"), [_("Yes") if district.baseline else _("No") for district in districts]))
    return rows


def moved_requests(results: Sequence[Result]) -> list[str]:
    """The ids of those whose hours are not the same in every result; being unserved counts as hours of its own."""
    hours = [
        {id: tuple((p.opens, p.closes) for p in row.pulses) for id, row in timetable(r.district, r.turns).items()}
        for r in results
    ]
    return sorted(id for id in set().union(*hours) if len({each.get(id, ()) for each in hours}) > 1)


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
