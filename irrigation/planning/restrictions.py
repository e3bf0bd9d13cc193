"""Who is shortened or cut under a budget or a cap, by each rule."""

from __future__ import annotations

from typing import Unpack

from irrigation.district import District, Settings, refusal
from irrigation.district.specs import specs
from irrigation.language import Message
from irrigation.planning.shares import share_out
from irrigation.planning.study import Study, StudyOptions
from irrigation.rules import Breach, list_rows
from irrigation.scheduling.result import Result

SHARING_RULES = specs(Settings)["sharing_rule"].choices


def asked_m3(district: District) -> float:
    """The volume of all requests in full."""
    return sum(map(district.volume_of, district.requests))


def with_budget_percent(district: District, percent: float) -> District:
    """The district with a water budget of that share of the volume asked for."""
    if not 0 <= percent <= 100:
        raise refusal(Message("A budget is from 0 to 100 % of the volume asked for."))
    return district.with_settings(water_budget_m3=round(asked_m3(district) * percent / 100, 1))


def propose_restrictions(district: District, **options: Unpack[StudyOptions]) -> dict[str, Result]:
    """A schedule within the district's budgets and caps for each rule: "priority" and "equal"."""
    if not any(row.kind != Breach.OUTLET for row in list_rows(district)):
        raise refusal(Message("Give a water budget, a sector's budget or a flow cap."))
    study, proposals = Study(options, len(SHARING_RULES)), {}
    for rule, label in SHARING_RULES.items():
        proposals[rule] = share_out(study, label, district.with_settings(sharing_rule=rule))
        if study.stopped():
            break
    return proposals
