"""Saving prices and pumps, which outlast the day that is on the screen."""

from __future__ import annotations

from collections.abc import Callable
from datetime import date

from irrigation.dashboard.access import store
from irrigation.dashboard.actions import notify
from irrigation.dashboard.translations import _, day_name
from irrigation.dashboard.view import View
from irrigation.district import District, InputError, check_district
from irrigation.store import StoreError

Edit = Callable[[District], District]


def keep(view: View, edit: Edit, *, lasting: bool) -> None:
    """If it is `lasting`, the district takes it too, and so do the later days that are planned already."""
    district_id, edited = view.scenario.district_id, check_district(edit(view.scenario.district))
    register = check_district(edit(store().districts.load(district_id))) if lasting else None
    view.save(district=edited)
    if register is None:
        return notify(_("Saved for this scenario alone."))
    store().districts.update(district_id, register)
    later = sorted({info.day for info in store().scenarios.list(district_id) if info.day > view.scenario.day})
    if left := [day_name(day) for day in later if not _pass_on(district_id, day, edit)]:
        return notify(_("Saved. These planned days could not take it, and are as they were: {days}.", days=left), "bad")
    return notify(_("Saved for this day and the following ones."))


def _pass_on(district_id: int, day: date, edit: Edit) -> bool:
    try:
        scenario = store().days.scenario(district_id, day)
        if scenario and (edited := edit(scenario.district)) != scenario.district:
            store().scenarios.save(scenario.id, scenario.revision, district=edited)
    except (InputError, StoreError):
        return False
    return True
