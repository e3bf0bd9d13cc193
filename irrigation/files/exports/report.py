"""What every export shows: the timetable of one day, in one language, for everyone or for one grower."""

from __future__ import annotations

import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import date
from functools import cached_property

from irrigation.district import InputError, Problem
from irrigation.district.horizon import Horizon
from irrigation.language import Message
from irrigation.scheduling import Result
from irrigation.scheduling.timetable import Entry, timetable

Reasons = Mapping[str, tuple[Message, Message | None]]
"""An unserved request's id → its reason and its remedy."""

VIOLATIONS_SHOWN = 10
VIOLATIONS_IN_A_REFUSAL = 5
MOST_LETTERS_IN_A_FILE_NAME = 60  # from each of the user's names


@dataclass(frozen=True)
class Report:
    result: Result
    day: date
    language: str = "en"
    hydrant: str | None = None
    owner: str | None = None
    reasons: Reasons = field(default_factory=dict)

    @cached_property
    def horizon(self) -> Horizon:
        return self.result.district.horizon.on(self.day)

    def say(self, message: Message | None) -> str:
        return message.render(self.language) if message else ""

    def hours(self, row: Entry) -> str:
        """A turn in clock times, with a star if it is shortened."""
        return row.dated_times + " *" * row.is_shortened if row.pulses else self.say(status_of(row))

    def flows_lps(self) -> dict[str, list[float]]:
        """What each sector draws in each period."""
        flows = {sector: [0.0] * self.horizon.periods for sector in self.sectors}
        for row in self.rows:
            for period in row.open_periods(self.horizon):
                flows[row.sector][period - 1] += row.flow_lps
        return flows

    @property
    def alarm(self) -> str:
        """Empty for a valid schedule."""
        return (
            "" if self.result.valid else self.say(Message("NOT VALID: this schedule breaks a limit. Do not follow it."))
        )

    def why(self, row: Entry) -> tuple[str | None, str | None]:
        """The reason and the remedy, where they are known."""
        reason, remedy = self.reasons.get(row.id, (None, None))
        return self.say(reason) or None, self.say(remedy) or None

    @cached_property
    def rows(self) -> list[Entry]:
        """In the order of the requests."""
        rows = timetable(self.result.district, self.result.turns, self.day).values()
        return [row for row in rows if self.hydrant in (None, row.hydrant) and self.owner in (None, row.owner)]

    @cached_property
    def sectors(self) -> dict[str, list[Entry]]:
        """Sectors and their hydrants in the order that a person looks them up: H2 before H10."""
        sectors: dict[str, list[Entry]] = {}
        for row in sorted(self.rows, key=lambda row: (_natural(row.sector), _natural(row.hydrant))):
            sectors.setdefault(row.sector, []).append(row)
        return sectors

    @property
    def title(self) -> str:
        from babel.dates import format_date

        day = format_date(self.day, "full", locale="en_GB" if self.language == "en" else self.language)
        parts = (self.say(Message("Irrigation schedule")), self.result.district.name, self.hydrant or self.owner, day)
        return " · ".join(filter(None, parts))

    @property
    def notes(self) -> list[Message]:
        """What must be read before the schedule is followed."""
        broken = self.result.verdict.violations
        more = len(broken) - VIOLATIONS_SHOWN
        return [
            *(violation.message for violation in broken[:VIOLATIONS_SHOWN]),
            *[Message("… and {count:,} more.", count=more)] * (more > 0),
            *closed_pipe_notes(self.result),
            *self.horizon.notes,
        ]


def day_of(result: Result) -> date:
    """The date that it was solved for; if none, today in the district."""
    return result.district.day or result.district.horizon.today()


def status_of(row: Entry) -> Message:
    return Message("shortened") if row.is_shortened else Message("served") if row.pulses else Message("not served")


def reasons_for(result: Result) -> Reasons:
    if not (result.unserved and result.valid):
        return {}
    from irrigation.planning import explain_unserved

    explained = zip(result.unserved, explain_unserved(result), strict=True)
    return {id: (why.reason, why.remedy.message if why.remedy else None) for id, why in explained}


def require_valid(result: Result) -> None:
    if not result.valid:
        cause = Message("This schedule breaks a limit, so it cannot go to growers' calendars or to remote control.")
        broken = result.verdict.violations[:VIOLATIONS_IN_A_REFUSAL]
        raise InputError([Problem(cause), *(Problem(violation.message) for violation in broken)])


def closed_pipe_notes(result: Result) -> list[Message]:
    if not result.closed_pipes:
        return []
    return [Message("The schedule holds only with these pipes shut: {pipes}.", pipes=list(result.closed_pipes))]


def _natural(text: str) -> list[str]:
    return [part.zfill(20) if part.isdigit() else part for part in re.split(r"(\d+)", text.casefold())]
