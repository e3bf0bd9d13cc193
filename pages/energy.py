"""Energy: the day's pumping bill, and the prices, pumps, sun and reservoirs that it comes from."""

from collections.abc import Mapping
from typing import Any

from irrigation.dashboard.components import frame
from irrigation.dashboard.components.basics import addressed, segments
from irrigation.dashboard.energy.bill import register_bill_callbacks
from irrigation.dashboard.energy.day import day_tab, register_day_callbacks
from irrigation.dashboard.energy.forms import prices_tab, pumps_tab, register_form_callbacks, supply_tab
from irrigation.dashboard.translations import _
from irrigation.dashboard.view import View
from irrigation.language import Message

TABS = {"day": day_tab, "prices": prices_tab, "pumps": pumps_tab, "supply": supply_tab}

register_bill_callbacks()
register_day_callbacks()
register_form_callbacks()


@frame.page(f"{__name__}_under_planning", "/planning/energy", Message("Energy"))  # its released address
@frame.page(__name__, "/energy", Message("Energy"))
def draw(query: Mapping[str, str]) -> list[Any]:
    tab = query["tab"] if query.get("tab") in TABS else "day"
    view = View.open(query if tab == "day" else {**query, "publication": None})
    if view is None:
        return frame.no_scenarios(_("Energy"))
    names = (_("The day"), _("Prices"), _("Pumps"), _("Sun and reservoirs"))
    return [
        frame.page_head(_("Energy"), _("What pumping costs, and how to pay less."), frame.scenario_picker(view)),
        addressed("tab", segments(zip(TABS, names, strict=True), tab, color="water"), "energy-tabs"),
        *TABS[tab](view),
        *frame.view_stores(view),
    ]
