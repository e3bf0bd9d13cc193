"""The callbacks that the pages for hard days share."""

from __future__ import annotations

from datetime import timedelta
from typing import Any

from dash import ALL, MATCH, Input, Output, State, callback, clientside_callback, ctx, no_update, set_props
from dash.exceptions import PreventUpdate

from irrigation.dashboard.access import manager_only, store
from irrigation.dashboard.actions import download, notify, on_click, show
from irrigation.dashboard.address import address
from irrigation.dashboard.components.basics import problem_list
from irrigation.dashboard.components.settings_form import FORM_STATE, form_values
from irrigation.dashboard.planning import change_editor as editor
from irrigation.dashboard.planning.answers import EVERY_PROPOSAL, STALE, answer, is_stale, run_state, saved_links
from irrigation.dashboard.planning.forms import FIELDS, Typed, read_question
from irrigation.dashboard.translations import _, language, say
from irrigation.dashboard.view import VIEW, View
from irrigation.dashboard.watcher import register_watcher
from irrigation.district import InputError, refusal
from irrigation.files.exports.report import EXPLAINING_S
from irrigation.files.tables.output import csv_bytes
from irrigation.planning import explain_unserved
from irrigation.planning.carrying import before_opening_loops
from irrigation.planning.findings import Findings, unserved_findings
from irrigation.scheduling import Result
from irrigation.store.records import Scenario
from irrigation.store.repository import MAX_NAME_LENGTH

STUDY = State("planning-study", "data")
CHANGES = State(editor.LIST_ID, "data")
FILTER = "(text, options) => ({...options, quickFilterText: text ?? ''})"
# On a phone the answer is below the form.
REVEAL = "run => { if (run) document.querySelector('.planning-study > .stack').scrollIntoView({block: 'nearest'}); }"


def register_planning_callbacks() -> None:
    register_watcher("planning", stop_button="planning-stop")
    _register_running()
    _register_editing()
    _register_keeping()


def save_proposal(view: View, name: str, result: Result, days_ahead: int = 0) -> Scenario:
    """A new scenario beside the one on the page, which stays as it is."""
    scenario = view.scenario
    name = f"{scenario.name[: MAX_NAME_LENGTH // 2]} · {name}"
    name = name if len(name) <= MAX_NAME_LENGTH else name[: MAX_NAME_LENGTH - 1] + "…"
    day = scenario.day + timedelta(days=days_ahead)
    return store().scenarios.create(
        scenario.district_id, name, day, before_opening_loops(result), scenario.solver, result
    )


def _register_running() -> None:
    @on_click(
        Output("planning-run", "data"),
        Input("planning-ask", "n_clicks"),
        VIEW,
        STUDY,
        State({**editor.KIND_ID, "name": ALL}, "value"),
        State({**editor.LIST_ID, "name": ALL}, "data"),
        *FIELDS,
        *FORM_STATE,
    )
    @manager_only
    def ask(
        _clicks: int, data: dict[str, Any], study: dict[str, str], kinds: list[str], lists: list[Any], *form: Any
    ) -> Any:
        view, typed = View.of(data), Typed(*form[: len(FIELDS)])
        view.require_unchanged()
        changes = editor.unpack(lists[0]) if lists else []
        try:
            if kinds and (last := editor.read_change(view.scenario.district, kinds[0], typed, needed=not changes)):
                changes.append(last)
            question = read_question(view.scenario.district, typed, form_values(*form[len(FIELDS) :]), changes)
        except InputError as error:
            set_props("planning-problems", {"children": problem_list(error.problems, _("This cannot be asked yet"))})
            return no_update
        run = store().runs.submit(view.scenario.id, study["study"], question.params)
        set_props("planning-problems", {"children": None})
        set_props("planning-state", {"children": run_state(view, run)})
        set_props("planning-answer", {"children": answer(view, run, study["hint"])})
        return run.id

    clientside_callback(REVEAL, Input("planning-run", "data"), prevent_initial_call=True)

    @callback(Output("planning-status", "children"), Input("planning-tick", "data"), prevent_initial_call=True)
    def tell_progress(tick: dict[str, Any] | None) -> Any:
        return say(store().runs.get(tick["run"]).status) if tick else no_update

    @callback(
        Output("planning-state", "children"),
        Output("planning-answer", "children"),
        Input("planning-done", "data"),
        VIEW,
        STUDY,
        prevent_initial_call=True,
    )
    def show_answer(done: dict[str, Any] | None, data: dict[str, Any], study: dict[str, str]) -> tuple[Any, Any]:
        if not done:
            raise PreventUpdate
        view = View.of(data)
        run = store().runs.latest(view.scenario.id, study["study"])
        return run_state(view, run), answer(view, run, study["hint"])


def _register_editing() -> None:
    @callback(
        Output("planning-change-fields", "children"),
        Input(editor.KIND_ID, "value"),
        CHANGES,
        VIEW,
        prevent_initial_call=True,
    )
    def show_fields(kind: str, listed: dict[str, Any], data: dict[str, Any]) -> list[Any]:
        return editor.change_fields(View.of(data).scenario.district, kind, editor.unpack(listed))

    @on_click(Input("planning-add", "n_clicks"), State(editor.KIND_ID, "value"), CHANGES, VIEW, *FIELDS)
    def add(_clicks: int, kind: str, listed: dict[str, Any], data: dict[str, Any], *fields: Any) -> None:
        district = View.of(data).scenario.district
        changes = [
            *editor.unpack(listed),
            *filter(None, [editor.read_change(district, kind, Typed(*fields), needed=True)]),
        ]
        _show_changes(changes)
        blank = editor.change_fields(district, kind, changes)
        set_props("planning-change-fields", {"children": blank})

    @on_click(Input({"type": "planning-remove", "position": ALL}, "n_clicks"), CHANGES)
    def remove(_clicks: list[int], listed: dict[str, Any]) -> None:
        changes = enumerate(editor.unpack(listed))
        _show_changes([change for position, change in changes if position != ctx.triggered_id["position"]])


def _show_changes(changes: list[Any]) -> None:
    set_props(editor.LIST_ID, {"data": editor.pack(changes)})
    set_props("planning-change-list", {"children": editor.change_list(changes)})


def _register_keeping() -> None:
    grid = {"type": "planning-grid", "table": MATCH}
    search = Input({"type": "planning-search", "table": MATCH}, "value")
    clientside_callback(
        FILTER, Output(grid, "dashGridOptions"), search, State(grid, "dashGridOptions"), prevent_initial_call=True
    )

    @on_click(Input({"type": "planning-save", "run": ALL, "position": ALL, "publish": ALL}, "n_clicks"), VIEW)
    @manager_only
    def save(_clicks: list[int], data: dict[str, Any]) -> None:
        view, clicked = View.of(data), ctx.triggered_id
        run = store().runs.get(clicked["run"])
        findings = _findings(run.id)
        if run.scenario_id != view.scenario.id or is_stale(view, run, findings):
            raise refusal(STALE)
        for position, proposal in enumerate(findings.proposals):
            if clicked["position"] in (position, EVERY_PROPOSAL):
                saved = save_proposal(view, say(proposal.name), proposal.result, proposal.days_ahead)
                if run.kind == "trade-off":
                    show(address("/energy", scenario=saved.id))
                set_props(
                    {"type": "planning-saved", "position": position},
                    {"children": saved_links(saved.id, view.scenario.id)},
                )
                if clicked["publish"]:
                    store().publications.publish(saved.id, saved.revision)
        if clicked["publish"] or clicked["position"] == EVERY_PROPOSAL:
            set_props("planning-save-all", {"children": None})
        notify(_("Saved, and published as the day's schedule.") if clicked["publish"] else _("Saved."))

    @on_click(Input({"type": "planning-download", "table": ALL, "source": ALL}, "n_clicks"), VIEW)
    def download_table(_clicks: list[int], data: dict[str, Any]) -> None:
        view, clicked = View.of(data), ctx.triggered_id
        if clicked["source"] == "shortage":
            findings = unserved_findings(
                view.solved, explain_unserved(view.solved, time_limit=EXPLAINING_S), view.horizon
            )
        else:
            findings = _findings(clicked["source"].removeprefix("run-"))
        for table in findings.tables:
            if table.key == clicked["table"]:
                rows = [[say(column.title) for column in table.columns], *table.rendered(language())]
                download(f"{table.key}-{view.day}.csv", "text/csv", csv_bytes(rows, language(), mark=True))


def _findings(run_id: int) -> Findings:
    findings = store().runs.answer(run_id, Findings)
    if findings is None:
        raise refusal(STALE)
    return findings
