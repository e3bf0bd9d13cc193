"""Long tables. An editable one takes a block pasted from a spreadsheet (assets/grids.js)."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import dash_ag_grid as dag
from dash import html

from irrigation.dashboard.translations import _

GridColumn = dict[str, Any]


def text_column(field: str, header: str, **more: Any) -> GridColumn:
    return {"field": field, "headerName": header, **more}


def number_column(field: str, header: str, decimals: int | None = None, **more: Any) -> GridColumn:
    """Shown and typed in the reader's language. Without `decimals`, nothing is rounded."""
    return {
        "field": field,
        "headerName": header,
        "type": "rightAligned",
        "valueFormatter": {"function": f"showNumber(params.value, {-1 if decimals is None else decimals})"},
        "valueParser": {"function": "readNumber(params.newValue)"},
        "cellEditorParams": {"useFormatter": True},
        "cellClassRules": {"unreadable": "isText(params.value)"},
        **more,
    }


def grid(
    id: Any, columns: Sequence[GridColumn], rows: Sequence[dict[str, Any]], *, height: int = 480, editable: bool = False
) -> html.Div:
    """Enter on a row whose `link` is an address goes there, as a click does. Editable rows need a unique `key`."""
    defaults = {
        "editable": editable, "cellDataType": False, "flex": 1, "minWidth": 104,
        "wrapHeaderText": True, "autoHeaderHeight": True,
    }  # fmt: skip
    editing = {
        "rowSelection": {"mode": "multiRow", "selectAll": "filtered"},
        "selectionColumnDef": {"pinned": "left"},
        "stopEditingWhenCellsLoseFocus": True,
        "enterNavigatesVerticallyAfterEdit": True,
        "undoRedoCellEditing": True,
    }
    table = dag.AgGrid(
        id=id,
        columnDefs=list(columns),
        rowData=list(rows),
        defaultColDef=defaults,
        className="grid editable" if editable else "grid",
        style={"height": height},
        getRowId="'row-' + params.data.key" if editable else None,
        rowClassRules={"linked": "params.data.link"},
        eventListeners={
            "cellClicked": ["followRow(params)"],
            "cellKeyDown": ["followRow(params)"],
            "cellValueChanged": ["noteEdit(params)"],
        },
        dashGridOptions={
            "rowHeight": 34,
            "animateRows": False,
            "suppressMovableColumns": True,
            "localeText": {"noRowsToShow": _("Nothing found"), "noMatchingRows": _("Nothing found")},
            **(editing if editable else {}),
        },
    )
    return html.Div(table, className="grid-place", style={"height": height})  # the grid's script loads after the page
