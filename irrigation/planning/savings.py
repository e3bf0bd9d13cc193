"""What a day saves beside the usual way: the growers' own hours, with every station at its full pressure."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Unpack

from irrigation.district import refusal
from irrigation.language import Message
from irrigation.planning.study import Study, StudyOptions, require_valid
from irrigation.scheduling.result import Result

SAME_WATER = 0.005  # as a share: days that differ by more are compared by the cubic metre


@dataclass(frozen=True)
class Saving:
    day: Result
    usual: Result  # as near to the preferred hours as the limits allow

    @property
    def gives_the_same_water(self) -> bool:
        volume_m3 = self.day.verdict.volume_m3
        return abs(volume_m3 - self.usual.verdict.volume_m3) <= SAME_WATER * volume_m3

    @property
    def euros(self) -> float:
        """Negative if it costs more. Where the usual way gives other water, this day's is priced at the usual €/m³."""
        day, usual = self.day.verdict, self.usual.verdict
        scale = 1.0 if self.gives_the_same_water or not usual.volume_m3 else day.volume_m3 / usual.volume_m3
        return usual.cost * scale - day.cost

    @property
    def message(self) -> Message:
        if abs(self.euros) < 0.5:
            said = Message("Costs as much as the growers' own hours at full pressure.")
        elif self.euros > 0:
            said = Message("Saves {euros:,.0f} € beside the growers' own hours at full pressure.", euros=self.euros)
        else:
            said = Message("Costs {euros:,.0f} € more than the growers' own hours at full pressure.", euros=-self.euros)
        if self.gives_the_same_water:
            return said
        return Message(
            "{said} Those give {volume:,.0f} m³, so they are compared by the cubic metre.",
            said=said,
            volume=self.usual.verdict.volume_m3,
        )


def saving(result: Result, **options: Unpack[StudyOptions]) -> Saving:
    """Solves the whole day for priority, with the requests that `result` serves."""
    require_valid(result)
    if not result.verdict.bill.is_priced:
        raise refusal(Message("The lowest bill needs prices. Give a tariff, a table of prices or a market file."))
    district = result.district
    served = district.with_requests(request for request in district.requests if request.id in result.turns)
    usual = replace(served, baseline=None).with_settings(goal="priority", cost_weight=0.0)
    found = Study(options, 1).solve(Message("the growers' own hours at full pressure"), usual, result)
    require_valid(found)
    return Saving(result, found)
