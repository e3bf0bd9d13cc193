"""The forms for prices, a station's pumps, and the sun and the reservoirs."""

from __future__ import annotations

from collections.abc import Iterable
from datetime import date, datetime, time
from typing import Any
from uuid import uuid4

import dash_mantine_components as dmc
from dash import ALL, Input, Patch, State, ctx, dcc, html, set_props

from irrigation.dashboard.access import manager_only, store
from irrigation.dashboard.actions import on_click, show
from irrigation.dashboard.components.basics import (
    READY,
    SEARCHABLE,
    addressed,
    button,
    card,
    columns,
    icon,
    named,
    note,
    problem_list,
    segments,
    select,
    table,
    toolbar,
    unsaved_badge,
)
from irrigation.dashboard.components.upload import dropped
from irrigation.dashboard.energy.edits import FLOW_UNITS, prices_edit, station_edit, supply_edit
from irrigation.dashboard.energy.fields import FIELDS, Form, field_id, inputs, label_of
from irrigation.dashboard.energy.keeping import keep
from irrigation.dashboard.translations import _, day_name, number
from irrigation.dashboard.view import VIEW, View
from irrigation.district import District, InputError, Node, Settings, find_problems
from irrigation.district.pumping import CurvePoint, EnergyRow, Pump, Reservoir, Supply, TariffPeriod
from irrigation.district.pumping.calendar import PERIODS, tariff_period
from irrigation.district.pumping.checks import pumping_rows
from irrigation.district.pumping.timeline import market_days
from irrigation.district.specs import specs
from irrigation.files import Upload
from irrigation.hydraulics.stations import list_stations

MOST_TYPED_ROWS = 48  # a longer table of prices comes from a file
MARKET_DAYS_SHOWN = 7


def prices_tab(view: View) -> list[Any]:
    district = view.scenario.district
    sources = {"tariff": _("Periods P1–P6"), "energy": _("A table"), "market": _("Market (OMIE)")}
    used = district.timeline.price_source
    source = next(name for name in (view.query.get("prices"), used, "tariff") if name in sources)
    parts: list[Any] = [addressed("prices", segments(sources.items(), source, **named(_("Prices"))))]
    if used == "settings":
        parts.append(note(_("The prices now in use are those under Solve → Energy. Any saved here come first.")))
    elif used not in (source, "none"):
        parts.append(
            note(_("The prices now in use are “{name}”. Saving puts these in their place.", name=sources[used]))
        )
    if source == "tariff":
        hint = _("From your 3.0TD or 6.1TD bill: the energy term, and the contracted power if it is a limit to keep.")
        cards = [card(_("Prices"), *parts, html.P(hint, className="hint"), _periods(view, priced=True))]
    else:
        parts += _price_table(view) if source == "energy" else _market(view)
        hint = _("Optional. The pumps never draw more from the grid.")
        cards = [card(_("Prices"), *parts), card(_("Contracted power"), _periods(view, priced=False), hint=hint)]
    return _form(view, {"form": "prices", "source": source}, cards)


def _periods(view: View, *, priced: bool) -> html.Div:
    stated = {row.period: row for row in view.scenario.district.pumping.tariff}
    names = ("price_per_kwh", "contracted_kw") if priced else ("contracted_kw",)
    labels = {name: label_of(specs(TariffPeriod)[name]) for name in names}

    def cell(period: str, name: str) -> Any:
        words: dict[str, Any] = {"label": None, **named(f"{period}: {labels[name]}")}
        return inputs(TariffPeriod, "tariff", period, stated.get(period), name, **words)[0]

    rows = [[html.Strong(name), *(cell(name, own) for own in names), _hours_of(name, view.day)] for name in PERIODS]
    return html.Div(table(["", *labels.values(), _("Hours on this day")], rows), className="energy-periods")


def _hours_of(period: str, day: date) -> html.Span:
    hours = {hour for hour in range(24) if tariff_period(datetime.combine(day, time(hour))) == period}
    starts, ends = (sorted(hour for hour in hours if hour + step not in hours) for step in (-1, 1))
    spans = (f"{start:02}–{end + 1:02}" for start, end in zip(starts, ends, strict=True))
    return html.Span(", ".join(spans), className="hint")


def _price_table(view: View) -> list[Any]:
    rows = view.scenario.district.pumping.energy
    drop = _drop(view, _("Or drop a table here"), _("Excel or CSV, with a time and a price, and a date if you like"))
    if len(rows) > MOST_TYPED_ROWS or any(row.date for row in rows):
        text = _("{count:,} rows were read from a file. Drop another to replace them.", count=len(rows))
        return [note(text, "good"), drop]
    hint = _("Each row holds until the next, every day. Give the sun only if you have a forecast of it.")
    listed = [_price_row(str(at), row) for at, row in enumerate(rows or (EnergyRow("00:00"), None, None))]
    marker = dmc.TextInput(id=field_id("has-rows", "", ""), value="", display="none")
    return [html.P(hint, className="hint"), _rows("energy", listed, _("Add a row")), marker, drop]


def _price_row(key: str, row: EnergyRow | None) -> html.Div:
    fields = inputs(EnergyRow, "energy", key, row, "time price_per_kwh solar_kw")
    fields[0].placeholder = "08:00"
    return _row(key, fields, "line")


def _market(view: View) -> list[Any]:
    pumping = view.scenario.district.pumping
    days = [day_name(date.fromisoformat(day)) for day in sorted(market_days(pumping.market))[-MARKET_DAYS_SHOWN:]]
    hint = _("Download them from omie.es. A night that runs past midnight needs the next day's file too.")
    return [
        _grid(inputs(Supply, "supply", "", pumping.supply, "adder_per_kwh", explained=True)),
        _drop(view, _("Drop OMIE's daily files here"), hint),
        note(_("The latest market days here: {days}.", days=days), "good") if days else None,
    ]


def _drop(view: View, invitation: str, hint: str) -> dcc.Upload:
    words = [icon("upload", 24), html.Strong(invitation), html.Span(hint, className="hint")]
    face = html.Button(words, className="drop", disabled=not view.can_edit)
    look: dict[str, Any] = {"className_active": "dropping", "style_active": {}, "style_disabled": {}}
    return dcc.Upload(face, id="energy-files", multiple=True, disabled=not view.can_edit, **look)


def pumps_tab(view: View) -> list[Any]:
    district = view.scenario.district
    stations, heads = {station.id: station for station in list_stations(district)}, _heads(district)
    asked = (view.query.get("station"), *stations, *district.network.sectors, *heads)
    name = next(name for name in asked if name in heads)
    node, pumps = district.network.node(name), district.pumping.pumps_at(name)
    choices = ((head, _("{name} · pumped", name=head) if head in stations else head) for head in heads)
    picker = addressed("station", select(None, choices, name, **SEARCHABLE, **named(_("Station"))))

    def station_field(field: str, description: str, **props: Any) -> Any:
        return inputs(Node, "station", "", node, field, description=description, **props)[0]

    powers = (("grid", _("The grid, and any sun")), ("sun", _("Only the sun")))
    power = "sun" if any(pump.solar_only for pump in pumps) else "grid"
    station = [
        station_field(
            "pump_lift_m",
            _("What the pumps add to reach {full}. Empty if it is not pumped.", full=number(node.pressure_m, "g", "m")),
        ),
        station_field(
            "lowest_pressure_m",
            _("How far the operator may turn it down. Empty if it stays the same."),
        ),
        station_field("pump_efficiency", _("Used only while no pumps are listed below."), placeholder="75"),
        select(_("Runs on"), powers, power, id=field_id("station", "", "power")),
    ]
    fixed = None
    if name in stations and node.lowest_pressure_m not in (None, stations[name].lowest_m):
        text = _("It keeps its full pressure: it has no pipes, or there is a valve, a pump or another head below it.")
        fixed = note(text, "warning")
    listed = [_pump_row(f"pump{at}", pump, district) for at, pump in enumerate(pumps)]
    hint = _("Copy Q and H from each plate. The efficiency is the pump's times its motor's: often 65 to 80 %.")
    rules = inputs(Settings, "rules", "", district.settings, "pressure_rule pressure_changes", explained=True)
    cards = [
        card(_("Station {name}", name=name), _grid(station), fixed, aside=picker if len(heads) > 1 else None),
        card(_("Its pumps"), _rows("pumps", listed, _("Add a pump")), hint=hint),
        card(_("For all stations"), _grid(rules), hint=_("Lowering the pressure saves most with open hydrants only.")),
    ]
    return _form(view, {"form": "station", "station": name}, cards)


def _pump_row(key: str, pump: Pump, district: District) -> html.Div:
    name, drive, *plate = inputs(Pump, "pumps", key, pump, "id drive flow_lps head_m efficiency min_speed")
    plate[0].label, plate[1].label = _("Flow, Q"), _("Head, H (m)")
    plate[3].placeholder = _("If variable")
    unit = select(_("Flow in"), zip(FLOW_UNITS, FLOW_UNITS, strict=True), "l/s", id=field_id("pumps", key, "unit"))
    curve = [point for point in district.pumping.curves if point.pump == pump.id]
    points = [_point_row(f"curve-{key}", f"{key}-{at}", point) for at, point in enumerate(curve or (None,) * 3)]
    hint = _("Three or more points at full speed, in place of the plate's. Flows are in the unit chosen above.")
    fold = [html.Summary(_("Maker's curve")), html.P(hint, className="hint")]
    fold += [_rows(f"curve-{key}", points, _("Add a point"))]
    return _row(key, [name, drive, plate[0], unit, *plate[1:]], "block", html.Details(fold, open=bool(curve)))


def _point_row(curve: str, key: str, point: CurvePoint | None) -> html.Div:
    fields = inputs(CurvePoint, curve, key, point, "flow_lps head_m efficiency")
    for field, label in zip(fields, ("Q", "H (m)", _("Efficiency (%)")), strict=True):
        field.label = label
    return _row(key, fields, "line")


def supply_tab(view: View) -> list[Any]:
    district, names = view.scenario.district, "solar_peak_kw latitude longitude tilt_deg azimuth_deg"
    sun = [_grid(inputs(Supply, "supply", "", district.pumping.supply, names, explained=True))]
    if any(row.solar_kw is not None for row in district.pumping.energy):
        sun.append(note(_("The table under Prices gives the sun, so no estimate is made.")))
    listed = [_reservoir_row(str(at), each, district) for at, each in enumerate(district.pumping.reservoirs)]
    estimate = _("Its power is estimated for a clear sky. A forecast can go in the table under Prices.")
    filling = _("It never runs dry or spills, and its pump fills it in the cheapest hours.")
    cards = [
        card(_("Solar plant"), *sun, hint=estimate),
        card(_("Reservoirs"), _rows("reservoirs", listed, _("Add a reservoir")), hint=filling),
    ]
    return _form(view, {"form": "supply"}, [columns(*cards)])


def _reservoir_row(key: str, reservoir: Reservoir | None, district: District) -> html.Div:
    heads = _heads(district)
    node = reservoir.node if reservoir else heads[0]
    where = select(_("Feeds from"), zip(heads, heads, strict=True), node, id=field_id("reservoirs", key, "node"))
    fields = inputs(Reservoir, "reservoirs", key, reservoir, "capacity_m3 start_m3 end_m3 inflow_lps fill_lps fill_kw")
    fields[2].placeholder = _("As at the start")
    return _row(key, [where, *fields], "block")


def _heads(district: District) -> list[str]:
    return [node.id for node in district.network.nodes if node.holds_head]


def _grid(fields: Iterable[Any]) -> html.Div:
    return html.Div(list(fields), className="energy-fields")


def _rows(name: str, rows: list[Any], more: str) -> html.Div:
    add = button(more, {"type": "energy-add", "table": name}, "plus", variant="light", size="xs")
    return html.Div([html.Div(rows, id={"type": "energy-rows", "table": name}), add], className="energy-rows")


def _row(key: str, fields: list[Any], shape: str, below: Any = None) -> html.Div:
    id = {"type": "energy-remove", "row": key}
    remove = dmc.ActionIcon(icon("trash"), id=id, variant="subtle", color="gray", size="lg", **named(_("Remove")))
    return html.Div([_grid(fields), remove, below], id={"type": "energy-row", "row": key}, className=f"energy-{shape}")


def _form(view: View, which: dict[str, str], cards: list[Any]) -> list[Any]:
    district = view.scenario.district
    faults = find_problems(district)
    files = {row.place.file for row in pumping_rows(district.pumping) if row.place}
    notes = [warning for warning in district.warnings if warning.place and warning.place.file in files]
    bar = toolbar(
        button(_("Save and solve"), "energy-solve", "player-play", disabled=not view.can_edit),
        button(_("Save"), "energy-save", "device-floppy", variant="default", disabled=not view.can_edit),
        dmc.Checkbox(id="energy-lasting", label=_("For the following days too"), checked=True),
        unsaved_badge(),
    )
    problems = problem_list(faults, _("This day cannot be solved yet"), "warning") if faults else None
    return [
        problem_list(notes, _("Please check"), "warning") if notes else None,
        html.Fieldset(cards, disabled=not view.can_edit, className="stack energy-form", **READY),
        html.Div([html.Div(problems, id="energy-problems"), bar], className="card energy-save"),
        dcc.Store(id="energy-which", data=which),
    ]


def register_form_callbacks() -> None:
    form = (State("energy-which", "data"), State("energy-lasting", "checked"), VIEW, *FIELDS)

    @on_click(Input({"type": "energy-add", "table": ALL}, "n_clicks"), *form)
    def add_row(_clicks: list[int], which: dict[str, str], _lasting: bool, data: dict[str, Any], *typed: Any) -> None:
        district, name, key = View.of(data).scenario.district, ctx.triggered_id["table"], uuid4().hex
        if name == "pumps":
            row = _pump_row(key, _next_pump(Form.of(*typed), which["station"], district), district)
        elif name == "reservoirs":
            row = _reservoir_row(key, None, district)
        else:
            row = _price_row(key, None) if name == "energy" else _point_row(name, key, None)
        rows = Patch()
        rows.append(row)
        set_props({"type": "energy-rows", "table": name}, {"children": rows})

    @on_click(Input({"type": "energy-remove", "row": ALL}, "n_clicks"))
    def remove_row(_clicks: list[int]) -> None:
        set_props({"type": "energy-row", "row": ctx.triggered_id["row"]}, {"children": None})

    @on_click(Input("energy-save", "n_clicks"), *form, busy="energy-save")
    def save(_clicks: int, *state: Any) -> None:
        if _save([], *state):
            show()

    @on_click(Input("energy-solve", "n_clicks"), *form, busy="energy-solve")
    @manager_only
    def save_and_solve(_clicks: int, *state: Any) -> None:
        if view := _save([], *state):
            store().runs.submit(view.scenario.id)
            show(view.link("/energy"))

    @on_click(Input("energy-files", "contents"), State("energy-files", "filename"), *form)
    def take_files(contents: list[str], names: list[str], *state: Any) -> None:
        set_props("energy-files", {"contents": None})  # or the same file, dropped again, would be no news
        if _save(dropped(contents, names), *state):
            show()


def _next_pump(form: Form, station: str, district: District) -> Pump:
    taken = {row["id"] for row in form.rows("pumps").values()} | {pump.id for pump in district.pumping.pumps}
    return Pump(next(name for at in range(len(taken) + 1) if (name := f"B{at + 1}") not in taken), station)


@manager_only
def _save(uploads: list[Upload], which: dict[str, str], lasting: bool, data: Any, *typed: Any) -> View | None:
    view, form = View.of(data), Form.of(*typed)
    view.require_unchanged()
    try:
        if which["form"] == "prices":
            edit = prices_edit(form, which["source"], uploads)
        else:
            edit = station_edit(form, which["station"]) if which["form"] == "station" else supply_edit(form)
        keep(view, edit, lasting=lasting)
    except InputError as error:
        title = _("Nothing was saved. Correct these first")
        set_props("energy-problems", {"children": problem_list(error.problems, title)})
        return None
    return view
