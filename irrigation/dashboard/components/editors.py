"""The editable grids, and the form for changing many priorities at once."""

from __future__ import annotations

from typing import Any

import dash_mantine_components as dmc
from dash import dcc, html

from irrigation.dashboard.components.basics import (
    button,
    card,
    columns,
    search_box,
    select,
    stack,
    toolbar,
    unsaved_badge,
)
from irrigation.dashboard.components.grids import GridColumn, grid, number_column, text_column
from irrigation.dashboard.components.settings_form import number_field
from irrigation.dashboard.editing.settings import setting_label
from irrigation.dashboard.editing.tables import GridName, grid_fields, rows_of
from irrigation.dashboard.translations import _, say
from irrigation.dashboard.view import View
from irrigation.district import Request
from irrigation.district.specs import Spec


def editor_card(view: View, table: GridName) -> html.Section:
    district, locked = view.scenario.district, not view.can_edit
    fields = [_column(field) for field in grid_fields(district, table)]
    fields[0] |= {"pinned": "left", "width": 130, "flex": 0}
    if table == "requests":
        fields.insert(1 + bool(district.plots), text_column("owner", _("Owner"), editable=False, minWidth=170))
        fields.append(text_column("sector", _("Sector"), editable=False))
    hints = {
        "requests": _("Starts are clock times, such as 04:00. A hydrant without a row stays closed."),
        "nodes": _("Each row gives a node and the pipe that feeds it. A pump belongs to a sector head."),
        "plots": _("A plot has its own valve, owner and area or flow. Those of one hydrant may run together."),
        "pipes": _("Every pipe, those that make loops among them."),
    }
    if district.in_clock_time:
        hints["requests"] = _("Give minutes or a volume. Times are such as 22:00, and a window may pass midnight.")
    if not district.network.has_pipes:
        hints["nodes"] = _("A sector's maximum flow is the most that its hydrants may draw at once.")
    controls = toolbar(
        search_box("editor-search"),
        button(_("Add a row"), "editor-add", "plus", variant="default", disabled=locked),
        button(_("Remove ticked rows"), "editor-remove", "trash", variant="default", disabled=locked),
        unsaved_badge(),
        _save_button(_("Save"), "", locked, ml="auto"),
    )
    return card(
        None,
        controls,
        html.Div(id="editor-problems"),
        grid("editor", fields, rows_of(district, table), height=520, editable=not locked),
        html.P([hints[table], " ", _("Click a cell and type, or paste a block from a spreadsheet.")], className="hint"),
        dcc.Store(id="editor-rows"),
        dcc.Store(id="editor-table", data=table),
    )


def bulk_card(view: View) -> html.Section:
    district, locked = view.scenario.district, not view.can_edit
    starts = district.horizon.clock_times[:-1]
    usual = Request("").priorities_for(district.horizon.periods)
    sectors = [(sector, sector) for sector in district.network.sectors]
    families = {
        "uniform": _("At random between the two"),
        "halving": _("At random, halved each period"),
        "early": _("The highest first, halved each period"),
        "flat": _("All periods alike"),
    }
    priorities = [
        number_field(_bulk(f"priority-{period}"), round(value, 2), label=time)
        for period, (time, value) in enumerate(zip(starts, usual, strict=True))
    ]
    same = stack(
        html.H3(_("The same for every request")),
        html.Div(priorities, className="fields"),
        toolbar(_save_button(_("Set these priorities"), "priorities", locked, variant="default")),
    )
    drawn = stack(
        html.H3(_("From a priority family")),
        toolbar(
            select(_("Family"), families.items(), "early", id=_bulk("family"), className="grow"),
            number_field(_bulk("low"), 10, label=_("Lowest priority"), w=130),
            number_field(_bulk("high"), 100, label=_("Highest priority"), w=130),
        ),
        toolbar(_save_button(_("Use this family"), "family", locked, variant="default")),
    )
    scope = select(_("Sector"), sectors, view.sector, id=_bulk("sector"), placeholder=_("All sectors"), clearable=True)
    hint = _("The higher a period's priority, the more the grower wants it.")
    return card(_("Change many priorities at once"), toolbar(scope), columns(same, drawn), hint=hint)


def _bulk(name: str) -> dict[str, str]:
    return {"type": "bulk", "name": name}


def _save_button(label: str, also: str, locked: bool, **props: Any) -> dmc.Button:
    return button(
        label, {"type": "editor-save", "also": also}, None if also else "device-floppy", disabled=locked, **props
    )


def _column(field: Spec) -> GridColumn:
    name, header, tip = field.name, setting_label(field), say(field.help)
    if field.unit == "min" and field.shape == "number":  # its label says so already
        header = say(field.label)
    if field.shape in ("number", "integer", "periods"):
        return number_column(name, header, headerTooltip=tip)
    if field.choices:
        choices = {"values": [say(label) for label in field.choices.values()]}
        return text_column(name, header, headerTooltip=tip, cellEditor="agSelectCellEditor", cellEditorParams=choices)
    return text_column(name, header, headerTooltip=tip, minWidth=120)
