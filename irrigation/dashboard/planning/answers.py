"""A study's findings on the page: the sentence, the proposals to save, the chart and the lists."""

from __future__ import annotations

from typing import Any

import dash_mantine_components as dmc
from dash import dcc, html

from irrigation.dashboard.access import store
from irrigation.dashboard.address import address, whole_number
from irrigation.dashboard.components.basics import button, card, chart, empty, named, note, search_box, toolbar
from irrigation.dashboard.components.grids import grid, number_column, text_column
from irrigation.dashboard.planning.figures import shares_figure, trade_off_figure
from irrigation.dashboard.translations import _, language, number, say
from irrigation.dashboard.view import View
from irrigation.dashboard.workplace.publishing import MOST_CALLS, call_list
from irrigation.language import Message
from irrigation.planning import who_to_tell
from irrigation.planning.findings import Findings, Table
from irrigation.planning.findings.shapes import digest_of
from irrigation.store.records import Run, RunState

ROW_HEIGHT, WORDY_ROW_HEIGHT, TALLEST_GRID = 34, 76, 560
EVERY_PROPOSAL = -1
STALE = Message("The scenario has changed since this answer. Ask again.")


def run_state(view: View, run: Run | None) -> list[Any]:
    if run is None or run.state == RunState.DONE:
        return []
    if not run.active:
        return [note(say(run.status), "info" if run.state == RunState.STOPPED else "warning")]
    stop = button(
        _("Stop and keep the best"), "planning-stop", "player-stop", variant="default", disabled=not view.can_edit
    )
    return [
        note(html.Span(say(run.status), id="planning-status"), "info", stop),
        dmc.Progress(value=100, animated=True, size="sm", mt=8, **named(_("Solving…"))),
    ]


def answer(view: View, run: Run | None, hint: str) -> list[Any]:
    findings = store().runs.answer(run.id, Findings) if run and run.has_answer else None
    if run is None or findings is None:
        return [] if run and run.active else [empty(_("The answer will appear here"), hint, picture="info-circle")]
    stale = is_stale(view, run, findings)
    parts = [note(say(STALE), "warning")] if stale else []
    words: list[Any] = [html.H2(say(findings.headline), id="planning-headline", className="planning-headline")]
    words += [html.P(say(message)) for message in findings.notes]
    if (
        run.kind == "trade-off"
        and findings.summary
        and len(findings.proposals) > 1
        and any(c.key == "cost" for c in findings.summary.columns)
    ):
        words.append(
            chart("planning-curve", trade_off_figure(findings.summary, _picked(view)), label=_("Cost against priority"))
        )
    if run.kind == "week":
        words.append(chart("planning-shares", shares_figure(findings.tables[0]), label=_("Asked against received")))
    if findings.summary:
        words += _proposals(view, run, findings.summary, view.can_edit and not stale)
    lists = [_list(view, run, findings, table, stale) for table in findings.tables if table.rows]
    return [*parts, card(None, *words), *lists]


def _list(view: View, run: Run, findings: Findings, table: Table, stale: bool) -> html.Section:
    """Messages come with buttons to call, send and copy, unless there are too many for that."""
    if table.key == "messages" and not stale and len(table.rows) <= MOST_CALLS:
        return card(say(table.title), call_list(who_to_tell(view.solved, findings.proposals[0].result, view.day)))
    return list_card(table, f"run-{run.id}")


def is_stale(view: View, run: Run, findings: Findings) -> bool:
    """A replan's list of changes also goes stale when the scenario gets another schedule."""
    if not store().runs.is_current(run.id):
        return True
    if findings.based_on:
        return view.result is None or digest_of(view.result) != findings.based_on
    baseline = findings.proposals[0].result.district.baseline if run.kind == "replan" else None
    return bool(baseline and (view.result is None or baseline.turns != view.result.turns))


def _picked(view: View) -> int | None:
    return whole_number(view.query.get("point"), 1, 1000)


def _proposals(view: View, run: Run, summary: Table, can_save: bool) -> list[Any]:
    def save(label: str, position: int, publish: bool = False, **props: Any) -> dmc.Button:
        id = {"type": "planning-save", "run": run.id, "position": position, "publish": publish}
        return button(label, id, disabled=not can_save, **props)

    label = _("Open it") if run.kind == "trade-off" else _("Save as a scenario")
    actions = [
        html.Div(
            save(label, position, size="xs", variant="light"),
            id={"type": "planning-saved", "position": position},
            className="links",
        )
        for position in range(len(summary.rows))
    ]
    if run.kind == "trade-off":
        summary = _in_plain_figures(summary)
    parts = [short_table(summary, actions, _picked(view))]
    if run.kind == "week":
        every = save(_("Save every day as a scenario"), EVERY_PROPOSAL, picture="calendar-plus")
        parts.append(toolbar(every, id="planning-save-all"))
    if run.kind == "replan":
        parts.append(toolbar(save(_("Save and publish"), 0, True, picture="send"), id="planning-save-all"))
    return parts


def _in_plain_figures(points: Table) -> Table:
    """Without the solver's weights, and without the columns that are all zero."""
    keys = {column.key for column in points.columns}
    hidden = {"cost_weight", "priority"} if "on_time" in keys else {"cost_weight"}
    kept = [column for column in points.columns if column.key not in hidden and any(points.column(column.key))]
    return Table.of(points.key, points.title, kept, zip(*(points.column(one.key) for one in kept), strict=True))


def saved_links(scenario_id: int, from_id: int) -> list[dcc.Link]:
    return [
        dcc.Link(_("Open it"), href=address("/", scenario=scenario_id)),
        dcc.Link(_("Compare"), href=address("/compare", scenario=from_id, **{"with": scenario_id})),
    ]


def short_table(table: Table, actions: list[Any] | None = None, picked: int | None = None) -> html.Div:
    """On a narrow screen each row becomes a block, and its cells take their labels from `data-label`."""
    kinds = ["figure" if column.decimals is not None else "words" if column.wide else "" for column in table.columns]
    head = [html.Th(say(c.title), scope="col", className=kind) for c, kind in zip(table.columns, kinds, strict=True)]
    rows = []
    for position, row in enumerate(table.rendered(language())):
        cells = []
        for column, kind, cell in zip(table.columns, kinds, row, strict=True):
            label: dict[str, Any] = {"data-label": say(column.title)}
            text = cell if column.decimals is None else number(cell, f",.{column.decimals}f")
            cells.append(html.Td(text, className=kind, **label))
        cells += [html.Td(actions[position], className="action")] if actions else []
        rows.append(html.Tr(cells, className="picked" if position + 1 == picked else ""))
    body = html.Table([html.Thead(html.Tr([*head, *[html.Td()] * bool(actions)])), html.Tbody(rows)])
    return html.Div(body, className="table planning-table", tabIndex=0)


def list_card(table: Table, source: str, links: list[str] | None = None, hint: str | None = None) -> html.Section:
    """A long table with a search box and a download. `source` tells the download where to find it again."""
    keys = [column.key for column in table.columns]
    rows = [dict(zip(keys, row, strict=True)) for row in table.rendered(language())]
    for row, link in zip(rows, links or (), strict=False):
        row["link"] = link

    def width_px(key: str) -> int:
        return min(max(40 + 7 * max(len(row[key] or "") for row in rows), 110), 260)

    wordy = {"flex": 3, "minWidth": 280, "wrapText": True, "autoHeight": True, "cellClass": "planning-sentence"}
    columns = [
        text_column(column.key, say(column.title), **(wordy if column.wide else {"minWidth": width_px(column.key)}))
        if column.decimals is None
        else number_column(column.key, say(column.title), column.decimals)
        for column in table.columns
        if any(row[column.key] not in (None, "") for row in rows)
        and not (column.key == "hydrant" and "request" in keys)  # the request says where; the file has both
    ]
    search = search_box({"type": "planning-search", "table": table.key})
    download = button(
        "CSV", {"type": "planning-download", "table": table.key, "source": source}, "download", variant="default"
    )
    row_height = WORDY_ROW_HEIGHT if any(column.wide for column in table.columns) else ROW_HEIGHT
    height = min(84 + row_height * len(rows), TALLEST_GRID)
    listed = grid({"type": "planning-grid", "table": table.key}, columns, rows, height=height)
    return card(say(table.title), listed, hint=hint, aside=toolbar(search, download))
