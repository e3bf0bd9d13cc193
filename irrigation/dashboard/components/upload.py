"""Uploading: a preview with its problems, the manager's corrections, and then a new district or new requests."""

from __future__ import annotations

from base64 import b64decode
from dataclasses import dataclass, replace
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
from irrigation.dashboard.translations import _
from irrigation.dashboard.view import VIEW, View
from irrigation.district import District, InputError, Settings
from irrigation.district.specs import specs

DAY_SETTINGS = ("periods", "period_hours", "first_hour")  # needed to read durations in hours and starts as clock times


@dataclass(frozen=True)
class Uploaded:
    preview: files.Preview
    only_requests: bool  # for the scenario on screen, rather than a new district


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
    hint = _("A network makes a new district. A table of requests alone replaces this scenario's.")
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


def _read(
    contents: list[str], names: list[str], mapping: MappingJson, day: dict[str, Any], data: dict[str, Any]
) -> Uploaded:
    uploads = [
        files.Upload(name, b64decode(text.partition(",")[2])) for name, text in zip(names, contents, strict=True)
    ]
    source = uploads if len(uploads) > 1 else uploads[0]
    preview = files.preview(source, mapping, **day)
    roles = {found.role for found in preview.tables} & files.ROLES.keys()
    if preview.district or roles != {"requests"} or not data["query"]["scenario"]:
        return Uploaded(preview, only_requests=False)
    try:
        district = files.read_requests(source, replace(View.of(data).scenario.district, warnings=()), mapping=mapping)
    except InputError as error:
        return Uploaded(replace(preview, problems=error.problems, warnings=()), only_requests=True)
    return Uploaded(replace(preview, district=district, problems=(), warnings=district.warnings), only_requests=True)


def _preview_card(
    reading: Uploaded, mapping: MappingJson, day: dict[str, Any], names: list[str], name: str | None
) -> Any:
    preview, parts = reading.preview, list[Any]()
    if preview.district:
        parts += [note(_found(preview.district, reading.only_requests), "good"), _accept(reading, name)]
    else:
        parts.append(problem_list(preview.problems, _("These files cannot be used yet")))
    if preview.warnings:
        parts.append(problem_list(preview.warnings, _("Please check"), "warning"))
    if preview.tables and not reading.only_requests:
        parts.append(_day_fields(day, preview.district))
    if preview.tables:
        parts += [html.P(_("If a column or a unit was misread, choose the right one."), className="hint")]
        parts += [mapping_form(preview, mapping)]
    return card(_("Preview"), *parts, hint=", ".join(names))


def _found(district: District, only_requests: bool) -> str:
    network, asked = district.network, len(district.requests)
    if only_requests:
        return _("Ready. Requests: {requests:,}.", requests=asked)
    counts = {"sectors": len(network.sectors), "hydrants": len(network.hydrants), "pipes": len(network.links)}
    return _(
        "Ready. Sectors: {sectors:,}; hydrants: {hydrants:,}; pipes: {pipes:,}; requests: {requests:,}.",
        **counts,
        requests=asked,
    )


def _accept(reading: Uploaded, name: str | None) -> html.Div:
    if reading.only_requests:
        return toolbar(button(_("Replace this scenario's requests"), "accept", "check"))
    suggested = name or (reading.preview.district and reading.preview.district.name) or _("My district")
    field = dmc.TextInput(id="district-name", label=_("Name of the district"), value=suggested, miw=260)
    return toolbar(field, button(_("Create the district"), "accept", "check"))


def _day_fields(day: dict[str, Any], district: District | None) -> html.Div:
    fields = []
    for name in DAY_SETTINGS:
        read = typed_number(getattr(district.settings, name)) if district else _("As in the file")
        look = {"placeholder": read, "className": "understood", "debounce": True}
        label = setting_label(specs(Settings)[name])
        fields.append(number_field({"type": "upload-day", "name": name}, day.get(name), label=label, **look))
    return toolbar(*fields)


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
        Input({"type": "upload-day", "name": ALL}, "value"),
        State(mapping_id(ALL, ALL, ALL), "id"),
        *uploaded,
        prevent_initial_call=True,
    )
    def show_preview(contents: list[str] | None, *form: Any) -> tuple[Any, Any]:
        if not contents:
            raise PreventUpdate
        return _preview(contents, *form)

    @on_click(Input("accept", "n_clicks"), State("upload", "contents"), *uploaded, busy="accept")
    @manager_only
    def accept(_clicks: int, contents: list[str], names: list[str], read: Any, name: str, data: dict[str, Any]) -> None:
        reading = _read(contents, names, read["mapping"], read["day"], data)
        if reading.preview.district is None:
            raise InputError(reading.preview.problems)
        if reading.only_requests:
            scenario_id = View.of(data).save(district=reading.preview.district).scenario.id
        else:
            district = store().districts.create(name, reading.preview.district)
            scenario_id = store().scenarios.create(district.id, _("Daily plan"), district.today).id
        notify(_("Saved. Check the settings, then press Solve."))
        show(address("/solve", scenario=scenario_id))


@manager_only
def _preview(
    contents: list[str],
    choices: list[Any],
    typed: list[Any],
    ids: list[Any],
    names: list[str],
    before: Any,
    name: str | None,
    data: Any,
) -> tuple[Any, Any]:
    mapping, day = MappingJson(), dict[str, Any]()
    if "upload.contents" in ctx.triggered_prop_ids or not before:
        name = None
    else:
        mapping = read_mapping(ids, choices, before["tables"])
        for setting, text in zip(DAY_SETTINGS, typed, strict=False):
            spec = specs(Settings)[setting]
            if (value := read_number(text, spec.label, whole=spec.shape == "integer")) is not None:
                day[setting] = value
        if (mapping, day) == (before["mapping"], before["day"]):
            raise PreventUpdate
    reading = _read(contents, names, mapping, day, data)
    read = {"mapping": mapping, "day": day, "tables": outline(reading.preview)}
    return _preview_card(reading, mapping, day, names, name), read
