"""Several days in one go, each raising the claims of those whom the days before left short."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from datetime import date
from typing import Unpack

from irrigation.district import District, Request, refusal
from irrigation.language import Message
from irrigation.planning.carrying import carry_over, with_debts
from irrigation.planning.growers import Account, grower_accounts
from irrigation.planning.restrictions import with_budget_percent
from irrigation.planning.shares import share_out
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
        return tuple(dict.fromkeys(name for day in self.days for name in day.unserved if name not in served))


def plan_week(
    district: District,
    days: int = 7,
    *,
    first: date | None = None,
    budget_percent: float | None = None,
    requests_on: Callable[[date], Iterable[Request]] | None = None,
    **options: Unpack[StudyOptions],
) -> Week:
    """Every day has the district's limits, and those of its requests that apply on that date.

    The plan starts on `first`, or else on the district's day, or today. `budget_percent` is of what each day asks for,
    and `requests_on` gives the requests of the days after the first. Each night is fixed load for the next day. Under
    equal shares a full turn does not clear what was missed earlier in the plan, so that totals even out.
    """
    if days not in range(1, MOST_DAYS + 1):
        raise refusal(Message("A plan covers from 1 to {most} days.", most=MOST_DAYS))
    study, planned, standing = Study(options, days), list[Result](), district.requests
    district, owed = replace(district, baseline=None), dict[str, Request]()
    if district.day or district.in_clock_time or any(request.is_dated for request in standing):
        district = district.on(first or district.day or district.horizon.today())
    for day in range(1, int(days) + 1):
        if budget_percent is not None:
            district = with_budget_percent(district, budget_percent)
        result = share_out(study, Message("day {number}", number=day), district)
        if study.stopped() and planned and result.ended_by == "stopped":
            break
        planned.append(result)
        district = carry_over(result, clear=district.settings.sharing_rule != "equal")
        owed |= district.request_of
        if district.day and day < days:
            asked = requests_on(district.day) if requests_on else standing
            district = replace(district, requests=with_debts(asked, owed)).on(district.day)
    return Week(tuple(planned))
