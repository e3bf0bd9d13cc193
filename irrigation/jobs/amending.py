"""A published day whose requests have changed is amended, which is quicker than a solve and takes water from nobody."""

from __future__ import annotations

from dataclasses import replace
from datetime import date
from typing import Unpack

from irrigation.district import District, InputError
from irrigation.planning.amending import amend
from irrigation.planning.carrying import before_opening_loops
from irrigation.planning.changes import Change
from irrigation.planning.request_changes import CancelRequest, PutRequest
from irrigation.planning.study import StudyOptions
from irrigation.scheduling import Result
from irrigation.store.scenarios import as_owed


def amended(promised: Result, wanted: District, day: date, **options: Unpack[StudyOptions]) -> Result | None:
    """`promised`, with the requests of `wanted`. None where more than requests have changed, or it cannot be done."""
    was = before_opening_loops(promised)
    same = ("requests", "name", "day", "fixed_load", "baseline", "clock_periods")
    if replace(was, **{name: getattr(wanted, name) for name in same}) != wanted:
        return None
    changes: list[Change] = [CancelRequest(name) for name in was.request_of if name not in wanted.request_of]
    asked = (as_owed(request, was.request_of) for request in wanted.requests)
    changes += [PutRequest(request) for request in asked if request != was.request_of.get(request.id)]
    if not changes:
        return None
    beside = replace(promised.district, day=wanted.day or was.day, fixed_load=wanted.fixed_load)
    horizon = beside.horizon.on(day)
    minute = max(horizon.minute_of(horizon.present()), 0)
    try:
        return amend(replace(promised, district=beside), changes, minute, **options).result
    except InputError:
        return None
