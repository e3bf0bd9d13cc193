"""Uploading: a preview with its problems, the manager's corrections, and then a new district or new requests."""

from __future__ import annotations

from base64 import b64decode
from dataclasses import replace
from functools import partial
from hashlib import sha256
from typing import Any

import dash_mantine_components as dmc
from dash import ALL, Input, Output, State, callback, ctx, dcc, html
from dash.exceptions import PreventUpdate

from irrigation import files
from irrigation.dashboard.access import current_user, manager_only, store
from irrigation.dashboard.actions import notify, on_click, show
from irrigation.dashboard.address import address
from irrigation.dashboard.components.basics import button, card, columns, icon, note, problem_list, toolbar
from irrigation.dashboard.components.mapping_form import MappingJson, mapping_form, mapping_id, outline, read_mapping
from irrigation.dashboard.components.settings_form import number_field
from irrigation.dashboard.editing.numbers import read_number, typed_number
from irrigation.dashboard.editing.settings import setting_label
from irrigation.dashboard.editing.uploads import FLOWS, Uploaded, Use, read_upload, with_usual_requests
from irrigation.dashboard.energy.keeping import keep
from irrigation.dashboard.translations import _, say
from irrigation.dashboard.view import VIEW, View
from irrigation.district import District, InputError, Settings, check_district, refusal
from irrigation.district.joining import with_network
from irrigation.district.specs import specs
from irrigation.files.reading import read_pumping_files, totals
from irrigation.files.tables.clock_words import WINDOW_SETTINGS
from irrigation.files.tables.vocabulary import LOCAL_AREAS_M2
from irrigation.hydraulics.simulation import needs_epanet
from irrigation.language import Message
from irrigation.rules import judge

DAY_SETTINGS = ("periods", "period_hours", "first_hour")  # needed to read durations in hours and starts as clock times
TEXT_SUFFIXES = (".csv", ".tsv", ".txt", ".zip")
Typed = dict[str, Any]


def upload_tab(view: View | None) -> list[Any]:
    locked = not current_user().is_manager
    invitation = [
        icon("upload", 30),
        html.Strong(_("Drop your files here, or click to choose them")),
        html.Span(_("Excel, ODS, CSV, a zip of them, or an EPANET .inp file"), className="hint"),
    ]
    drop = dcc.Upload(
        html.Button(invitation, className="drop", disabled=locked), id="upload", multiple=True, disabled=locked,
        className_active="dropping", style_active={}, style_disabled={},
    )  # fmt: skip
    hint = _("A register or a network makes a new district. Requests, pumps or prices alone go to this one.")
    if view and not view.scenario.district.network.has_pipes:
        hint = _("This district has no pipes yet. Drop its network here to have pressures checked, or new requests.")
    warnings = view.scenario.district.warnings if view else ()
    return [
        columns(card(_("Upload"), drop, hint=hint), _downloads(view), shape="wide-first"),
        html.Div(id="preview"),
        dcc.Store(id="upload-read"),
        problem_list(warnings, _("Notes on the files that this scenario came from"), "info") if warnings else None,
    ]


def _downloads(view: View | None) -> html.Section:
    offered = {"xlsx": _("Excel template"), "zip": _("CSV templates")} | (
        {"scenario": _("This scenario's data")} if view else {}
    )
    look = {"variant": "default", "justify": "start"}
    buttons = [button(label, {"type": "file", "name": name}, "download", **look) for name, label in offered.items()]
    if view:
        buttons.append(
            button(
                _("Start new scenarios from this data"), "use-as-start", "stack-2", disabled=not view.can_edit, **look
            )
        )
    return card(_("Templates and data"), *buttons)


def dropped(contents: list[str], names: list[str]) -> list[files.Upload]:
    try:
        pairs = zip(names or (), contents or (), strict=True)
        return [files.Upload(name, b64decode(text.partition(",")[2])) for name, text in pairs]
    except ValueError:
        raise refusal(Message("The files did not arrive whole. Drop them again.")) from None


def _read(contents: list[str], names: list[str], mapping: MappingJson, typed: Typed, view: View | None) -> Uploaded:
    return read_upload(dropped(contents, names), mapping, typed, view.scenario.district if view else None)


def _view_of(data: dict[str, Any]) -> View | None:
    return View.of(data) if data["query"]["scenario"] else None


def _preview_card(
    reading: Uploaded, mapping: MappingJson, typed: Typed, names: list[str], name: str | None, view: View | None
) -> Any:
    preview, parts = reading.preview, list[Any]()
    awaits_flows = reading.lacks_district and "hydrant_flow_lps" not in typed
    if reading.lacks_district:
        parts.append(_own_district_note(reading, view, awaits_flows))
    parts.append(None if reading.only_pumping else _flow_fields(reading, typed))
    notes = preview.warnings
    if district := preview.district:
        lines = _pumping_found(district) if reading.only_pumping else _found(district, reading.only_requests)
        parts.append(note([html.Div(line) for line in lines], "good"))
        parts += [] if reading.only_requests or reading.only_pumping else _network_notes(district, reading.uses)
        notes = tuple(warning for warning in notes if warning.message != totals(district))
    elif not awaits_flows:
        parts.append(problem_list(preview.problems, _("These files cannot be used yet")))
    if notes and not awaits_flows:
        parts.append(problem_list(notes, _("Please check"), "warning"))
    if preview.tables and not reading.only_pumping:
        parts.append(_setting_fields(reading, typed, view))
    if reading.uses:
        parts.append(_accept(reading, name, view))
    has_text_files = any(name.lower().endswith(TEXT_SUFFIXES) for name in names)
    if preview.tables:
        parts.append(html.P(_("If a column or a unit was misread, choose the right one."), className="hint"))
    if preview.tables or has_text_files:
        parts.append(mapping_form(preview, mapping, has_text_files))
    return card(_("Preview"), *parts, hint=", ".join(names))


def _network_notes(district: District, uses: tuple[Use, ...]) -> list[Any]:
    notes = []
    if "usual" in uses:
        text = _(
            "The file's on/off patterns are the schedule that the district runs today. {totals} You can ask for "
            "those turns; either way, each result is compared with them.",
            totals=say(totals(with_usual_requests(district))),
        )
        notes.append(note(text, id="usual-offer"))
    if needs_epanet(district) and (broken := judge(replace(district, fixed_load=()), {}).broken_at_rest):
        notes.append(problem_list(broken, _("Limits that are broken before anyone irrigates"), "warning"))
    return notes


def _own_district_note(reading: Uploaded, view: View | None, awaits_flows: bool) -> html.Div:
    lines: list[Any] = [html.Strong(_("Let us start your own district"))]
    if view:
        lines.append(html.Div(_("These requests are not for the hydrants of {name}.", name=view.district.name)))
    if view and awaits_flows and reading.preview.problems:
        lines.append(html.Div(say(reading.preview.problems[0]), className="hint"))
    how = _(
        "Give the two flows below, and it is scheduled with no pipes. Or drop this file again together with your "
        "network, or with a column for each hydrant's flow or area."
    )
    return note([*lines, html.Div(how)])


def _flow_fields(reading: Uploaded, typed: Typed) -> html.Div | None:
    """What a district with no pipes needs, where its files do not say it."""
    network = reading.preview.district.network if reading.preview.district else None
    labels = {"hydrant_flow_lps": _("Flow of each hydrant (l/s)")} if reading.lacks_district else {}
    unlimited = network and not network.has_pipes and all(node.max_flow_lps is None for node in network.nodes)
    if labels or "sector_flow_lps" in typed or (unlimited and not reading.only_requests):
        labels["sector_flow_lps"] = _("Most that a sector may draw at once (l/s)")
    fields = [number_field(_typed_id(name), typed.get(name), label=labels[name], debounce=True) for name in labels]
    return toolbar(*fields) if fields else None


def _found(district: District, only_requests: bool) -> list[str]:
    network = district.network
    counts = {"sectors": len(network.sectors), "hydrants": len(network.hydrants)}
    if only_requests:
        return [f"{_('Ready.')} {say(totals(district))}"]
    if network.has_pipes:
        first = _("Sectors: {sectors:,}; hydrants: {hydrants:,}; pipes: {pipes:,}.", **counts, pipes=len(network.links))
    else:
        first = _("Sectors: {sectors:,}; hydrants: {hydrants:,}. With no pipes, pressures are not checked.", **counts)
    plots = [_("Plots: {plots:,}.", plots=len(district.plots))] if district.plots else []
    return [f"{_('Ready.')} {say(totals(district))}", " ".join([first, *plots])]


def _pumping_found(district: District) -> list[str]:
    """With the day's range of prices, so that a wrong unit shows."""
    pumping, prices = district.pumping, district.timeline.price_per_kwh
    counts = {"pumps": len(pumping.pumps), "reservoirs": len(pumping.reservoirs)}
    lines = [f"{_('Ready.')} {_('Pumps: {pumps:,}; reservoirs: {reservoirs:,}.', **counts)}"]
    if district.timeline.price_source != "none":
        lines.append(
            _("This day's prices run from {low:.4f} to {high:.4f} €/kWh.", low=prices.min(), high=prices.max())
        )
    return lines


def _accept(reading: Uploaded, name: str | None, view: View | None) -> html.Div:
    labels = {
        "district": _("Create the district"),
        "usual": _("Create it with its usual turns as the requests"),
        "requests": _("Replace this scenario's requests"),
        "standing": _("Use them from now on"),
        "pumping": _("Use them from now on"),
        "pumping-once": _("Use them in this scenario alone"),
        "network": _("Add this network to {name}", name=view.district.name if view else ""),
    }
    parts: list[Any] = []
    for use in reading.uses:
        if use == "district":
            read = None if reading.only_requests else reading.preview.district
            suggested = name or (read and read.name) or _("My district")
            parts.append(dmc.TextInput(id="district-name", label=_("Name of the district"), value=suggested, miw=260))
        if use == reading.uses[0]:
            parts.append(button(labels[use], "accept", "check"))
        else:
            parts.append(button(labels[use], {"type": "accept-as", "use": use}, variant="default"))
    return toolbar(*parts)


def _setting_fields(reading: Uploaded, typed: Typed, view: View | None) -> html.Div:
    """The settings that bear on how these tables are read."""
    district, fields = reading.preview.district, []
    columns = [column for table in reading.preview.tables for column in table.columns]
    in_periods = not (reading.only_requests or reading.lacks_district or (district and district.in_clock_time))
    bears = {
        **dict.fromkeys(DAY_SETTINGS, in_periods and "network" not in reading.uses),
        **dict.fromkeys(WINDOW_SETTINGS, any(column.field == "window" for column in columns)),
        "area_unit_m2": any(column.unit in LOCAL_AREAS_M2 for column in columns),
    }
    settings = district.settings if district else view.district.settings if view and reading.only_requests else None
    for name in (name for name, shown in bears.items() if shown or name in typed):
        spec, value = specs(Settings)[name], getattr(settings or Settings(), name)
        look = {"label": setting_label(spec), "className": "understood", "debounce": True}
        if spec.shape == "text":
            fields.append(dmc.TextInput(id=_typed_id(name), value=typed.get(name, ""), placeholder=value, **look))
        else:
            read = typed_number(value) if settings else _("As in the file")
            fields.append(number_field(_typed_id(name), typed.get(name), placeholder=read, **look))
    return toolbar(*fields)


def _typed_id(name: Any) -> dict[str, Any]:
    return {"type": "upload-day", "name": name}


def _read_typed(ids: list[Any], texts: list[Any]) -> Typed:
    typed: Typed = {}
    for name, text in zip((id["name"] for id in ids), texts, strict=True):
        if name in WINDOW_SETTINGS:
            typed[name] = (text or "").strip() or None
        elif name in FLOWS:
            typed[name] = read_number(text, _("Flow"))
        else:
            spec = specs(Settings)[name]
            typed[name] = read_number(text, spec.label, whole=spec.shape == "integer")
    return {name: value for name, value in typed.items() if value is not None}


def register_upload_callbacks() -> None:
    uploaded = (
        State("upload", "filename"),
        State("upload-read", "data"),
        State("district-name", "value", allow_optional=True),
        VIEW,
    )

    @callback(
        Output("preview", "children"),
        Output("upload-read", "data"),
        Input("upload", "contents"),
        Input(mapping_id(ALL, ALL, ALL), "value"),
        Input(_typed_id(ALL), "value"),
        State(mapping_id(ALL, ALL, ALL), "id"),
        State(_typed_id(ALL), "id"),
        *uploaded,
        prevent_initial_call=True,
    )
    def show_preview(contents: list[str] | None, *form: Any) -> tuple[Any, Any]:
        if not contents:
            raise PreventUpdate
        return _preview(contents, *form)

    @on_click(Input("accept", "n_clicks"), State("upload", "contents"), *uploaded, busy="accept")
    @manager_only
    def accept(_clicks: int, *upload: Any) -> None:
        _use(None, *upload)

    @on_click(Input({"type": "accept-as", "use": ALL}, "n_clicks"), State("upload", "contents"), *uploaded)
    @manager_only
    def accept_as(_clicks: list[int], *upload: Any) -> None:
        _use(ctx.triggered_id["use"], *upload)


def _use(use: Use | None, contents: list[str], names: list[str], read: Any, name: str, data: dict[str, Any]) -> None:
    view = None if use in ("district", "usual") else _view_of(data)
    reading = _read(contents, names, read["mapping"], read["typed"], view)
    district = reading.preview.district
    if district is None or (use := use or reading.uses[0]) not in reading.uses:
        raise InputError(reading.preview.problems)
    if view and reading.only_pumping:
        edit = partial(read_pumping_files, dropped(contents, names), mapping=read["mapping"])
        keep(view, edit, lasting=use == "pumping")
        return show(view.link("/energy"))
    if view is None or use == "district":
        district = with_usual_requests(district) if use == "usual" else district
        created = store().districts.create(name, district)
        scenario_id = store().scenarios.create(created.id, _("Daily plan"), created.today).id
    else:
        scenario_id = _save(use, district, view)
    if use in ("district", "usual", "network"):
        store().runs.submit(scenario_id)
        notify(_("Saved. The schedule is being worked out."))
    else:
        notify(_("Saved. Check the settings, then press Solve."))
    show(address("/solve", scenario=scenario_id))


def _save(use: Use, read: District, view: View) -> int:
    """The scenario takes it, and so do the district's later days unless it is for this scenario alone."""
    own, district_id = view.scenario.district, view.scenario.district_id
    taken: dict[str, Any] = {"requests": read.requests, "warnings": read.warnings}
    windows = {name: getattr(read.settings, name) for name in WINDOW_SETTINGS}
    lasting = None
    if use == "network":
        lasting = with_network(store().districts.load(district_id), read.network)
    elif use == "standing":
        lasting = replace(store().districts.load(district_id), **taken).with_settings(**windows)
    if lasting:
        check_district(lasting)
    saved = view.save(district=read if use == "network" else replace(own, **taken).with_settings(**windows))
    if lasting:
        store().districts.update(district_id, lasting)
    return saved.scenario.id


@manager_only
def _preview(
    contents: list[str],
    choices: list[Any],
    texts: list[Any],
    ids: list[Any],
    text_ids: list[Any],
    names: list[str],
    before: Any,
    name: str | None,
    data: Any,
) -> tuple[Any, Any]:
    mapping, typed, view = MappingJson(), Typed(), _view_of(data)
    # The form fires as it is drawn, and that call may displace the one for new files. So they are told by their digest.
    digest = sha256(repr((names, contents)).encode()).hexdigest()
    if "upload.contents" in ctx.triggered_prop_ids or not before or before["digest"] != digest:
        name = None
    else:
        mapping, typed = read_mapping(ids, choices, before["tables"]), _read_typed(text_ids, texts)
        if (mapping, typed) == (before["mapping"], before["typed"]):
            raise PreventUpdate
    reading = _read(contents, names, mapping, typed, view)
    read = {"mapping": mapping, "typed": typed, "tables": outline(reading.preview), "digest": digest}
    return _preview_card(reading, mapping, typed, names, name, view), read
