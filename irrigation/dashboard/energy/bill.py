"""The day's bill, beside that of the growers' own hours. Those are solved as a job, when a page first needs them."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from dash import Input, Output, State, callback, dcc, html
from dash.exceptions import PreventUpdate

from irrigation.dashboard.access import manager_only, store
from irrigation.dashboard.components.basics import Tone, link_button, note, stat, stats
from irrigation.dashboard.components.summary import has_pumps
from irrigation.dashboard.translations import _, number, say
from irrigation.dashboard.view import VIEW, View
from irrigation.dashboard.watcher import register_watcher, watcher
from irrigation.jobs.studies import SAVING, saving_params
from irrigation.planning.savings import Saving
from irrigation.rules.pumping.running import Bill
from irrigation.scheduling import Result
from irrigation.store.records import Run, RunState


@dataclass(frozen=True)
class Compared:
    saving: Saving | None = None
    run: Run | None = None
    is_due: bool = False  # nobody has asked for it yet


def bill_place(view: View, *, in_full: bool) -> list[Any]:
    """A line, or `in_full` with the figures. It is filled in again when the comparison arrives."""
    if not has_pumps(view.solved):
        return []
    found = compared(view)
    return [
        html.Div(_contents(view, found, in_full), id="bill", className="stack"),
        dcc.Store(id="bill-in-full", data=in_full),
        dcc.Store(id="bill-due", data=found.is_due),
        *watcher("bill", found.run.id if found.run and found.run.active else None),
    ]


def weighs_the_bill(result: Result) -> bool:
    """Otherwise the day is the growers' own hours at full pressure, and there is nothing to compare."""
    return result.district.settings.goal == "cost" or bool(result.district.settings.cost_weight)


def compared(view: View) -> Compared:
    result, runs = view.solved, store().runs
    if view.publication or view.out_of_date or not (result.valid and result.turns):
        return Compared()
    if not (result.verdict.bill.is_priced and weighs_the_bill(result)):
        return Compared()
    params, run = saving_params(result), runs.latest(view.scenario.id, SAVING)
    if run and not (run.params == params and runs.is_current(run.id) and run.state != RunState.INTERRUPTED):
        run = None
    usual = runs.answer(run.id, Result) if run and run.state == RunState.DONE else None
    return Compared(Saving(result, usual) if usual else None, run, run is None and view.can_edit)


def register_bill_callbacks() -> None:
    register_watcher("bill")

    @callback(Output("bill-run", "data"), Input("bill-due", "data"), VIEW)
    def ask_if_due(is_due: bool | None, data: dict[str, Any]) -> int:
        if not is_due:
            raise PreventUpdate
        return _ask(View.of(data))

    @callback(
        Output("bill", "children"),
        Input("bill-done", "data"),
        State("bill-in-full", "data"),
        VIEW,
        prevent_initial_call=True,
    )
    def show_saving(done: dict[str, Any] | None, in_full: bool, data: dict[str, Any]) -> list[Any]:
        if not done:
            raise PreventUpdate
        view = View.of(data)
        return _contents(view, compared(view), in_full)


@manager_only
def _ask(view: View) -> int:
    return store().runs.submit(view.scenario.id, SAVING, saving_params(view.solved)).id


def _contents(view: View, found: Compared, in_full: bool) -> list[Any]:
    text, tone = _in_words(view, found)
    if not in_full:
        return [note(text, tone, link_button(_("See the bill"), view.link("/energy"), "bolt"), id="saving")]
    prices = link_button(_("Give the prices"), view.link("/energy", tab="prices"))
    usual = found.saving.usual.verdict.bill if found.saving else None
    bill = view.solved.verdict.bill
    return [note(text, tone, None if bill.is_priced else prices, id="saving"), _figures(bill, usual)]


def _in_words(view: View, found: Compared) -> tuple[Any, Tone]:
    bill = view.solved.verdict.bill
    if not bill.is_priced:
        return _(
            "The pumps use {energy:,.0f} kWh. With prices, you would see the bill.", energy=bill.energy_kwh
        ), "info"
    words: list[Any] = [_("Pumping costs {cost:,.2f} €.", cost=bill.cost)]
    tone: Tone = "info"
    if found.saving:
        words.append(html.Strong(say(found.saving.message)))
        tone = "good" if found.saving.euros >= 0 else "info"
    elif found.is_due or (found.run and found.run.active):
        words.append(_("Working out what that saves…"))
    elif found.run:
        words.append(_("The saving could not be worked out. {cause}", cause=found.run.status))
    elif not weighs_the_bill(view.solved):
        words.append(_("The growers' hours come first, at full pressure."))
    if bill.solar_is_estimate:
        words.append(_("The solar power is an estimate for a clear sky: clouds will raise the bill."))
    return [part for word in words for part in (word, " ")], tone


def _figures(bill: Bill, usual: Bill | None) -> html.Div:
    def tile(label: str, figure: Callable[[Bill], float | None], spec: str, unit: str) -> html.Div:
        beside = _("{figure} at the growers' hours", figure=number(figure(usual), spec, unit)) if usual else None
        return stat(label, number(figure(bill), spec, unit), beside)

    tiles = [
        tile(_("The day's bill"), lambda one: one.cost if one.is_priced else None, ",.2f", "€"),
        tile(_("Energy"), lambda one: one.energy_kwh, ",.0f", "kWh"),
        tile(_("Cost of water"), lambda one: one.cost_per_m3, ".4f", "€/m³"),
        tile(_("Peak from the grid"), lambda one: one.peak_kw, ",.0f", "kW"),
    ]
    if any(one and one.energy_kwh - one.grid_kwh >= 0.5 for one in (bill, usual)):
        tiles.insert(2, tile(_("Of that, from the sun"), lambda one: one.energy_kwh - one.grid_kwh, ",.0f", "kWh"))
    return stats(tiles)
