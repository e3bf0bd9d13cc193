"""Several days in one go, each raising the claims of those whom the days before left short."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Unpack

from irrigation.district import District, refusal
from irrigation.language import Message
from irrigation.planning.carrying import carry_over
from irrigation.planning.growers import Account, grower_accounts
from irrigation.planning.study import Study, StudyOptions
from irrigation.scheduling.result import Result

MOST_DAYS = 31


@dataclass(frozen=True)
class Week:
    days: tuple[Result, ...]

    @property
    def growers(self) -> list[Account]:
        """Asked against received, the worst served first."""
        return grower_accounts(self.days)

    @property
    def never_served(self) -> tuple[str, ...]:
        served = {name for day in self.days for name in day.turns}
        return tuple(name for day in self.days[:1] for name in day.unserved if name not in served)


def plan_week(district: District, days: int = 7, **options: Unpack[StudyOptions]) -> Week:
    """Every day has the district's requests and limits.

    Under equal shares a full turn does not clear what was missed earlier in the plan, so that totals even out.
    """
    if days not in range(1, MOST_DAYS + 1):
        raise refusal(Message("A plan covers from 1 to {most} days.", most=MOST_DAYS))
    study, planned = Study(options, days), list[Result]()
    district = replace(district, baseline=None)
    for day in range(1, int(days) + 1):
        result = study.solve(Message("day {number}", number=day), district)
        if study.stopped() and planned and result.ended_by == "stopped":
            break
        planned.append(result)
        district = carry_over(result, clear=district.settings.sharing_rule != "equal")
    return Week(tuple(planned))
