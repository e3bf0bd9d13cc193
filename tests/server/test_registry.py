"""Everything that the app registers is tried without a login and as a viewer, so a new page is covered by itself."""

import sqlite3
from contextlib import closing, contextmanager
from dataclasses import dataclass, field

import dash
import pytest
from dash import Input, Output

from irrigation.config import ServerConfig
from irrigation.dashboard import access
from irrigation.server.application import create_app
from irrigation.store import Role
from irrigation.store.database import FILE_NAME
from tests.server.support import csrf_field, signed_in
from tests.server.sweep import (
    CALLBACKS,
    UPLOAD,
    callback_attempts,
    components_in,
    page_attempt,
    route_attempts,
)
from tests.store.support import DAY, HYDRANTS, add_scenario, contents

PRIVATE = (*HYDRANTS, "Vega Baja", "Monday plan", "Grower 0412", "Billing system")
OPEN_TO_ALL = ("/login", "/healthz", "/api/v1/openapi.json")


@dataclass
class Findings:
    leaks: set = field(default_factory=set)
    changes: set = field(default_factory=set)
    tried: set = field(default_factory=set)
    shown_to_a_viewer: set = field(default_factory=set)
    changed_by_a_manager: set = field(default_factory=set)


@contextmanager
def whole_app(folder):
    app = create_app(ServerConfig(folder, login_required=True, demo=False, solves=0))
    with closing(app.extensions["irrigation"]) as services:
        services.dispatcher.close()  # or a job would write between one look at the data and the next
        store = services.store
        add_scenario(store, publish=True)
        add_scenario(store, starts=(1, 2, None))
        store.runs.submit(add_scenario(store, starts=None).id)
        store.grower_links.create(1, [("Grower 0412", "")])
        store.api_tokens.create("Billing system", Role.VIEWER)
        yield app


class Sweep:
    def __init__(self, app):
        self.app, self.store, self.found = app, app.extensions["irrigation"].store, Findings()
        self.manager, self.viewer, self.stranger = (
            signed_in(app, "manager"),
            signed_in(app, "viewer"),
            app.test_client(),
        )
        self.stranger.environ_base["HTTP_X_CSRFTOKEN"] = csrf_field(self.stranger.get("/login").text)
        self.viewer.environ_base["HTTP_AUTHORIZATION"] = f"Bearer {self.store.api_tokens.create('Read', Role.VIEWER)}"
        self.before, self.snapshot = self.contents(), sqlite3.connect(":memory:")
        with closing(sqlite3.connect(self.store.data_dir / FILE_NAME)) as live:
            live.backup(self.snapshot)

    def contents(self):
        """Without the exports that are queued, since a viewer may ask for one."""
        found = contents(self.store, leave_out=["login_attempts"])
        found["runs"] = [row for row in found["runs"] if row.kind != "export"]
        found["counters"] = [row for row in found["counters"] if row.name != "runs"]
        return found

    def routes(self):
        for attempt in route_attempts(self.app, DAY):
            self.try_as_everyone(attempt)

    def callbacks(self, paths):
        """With what each page holds, and then with what its callbacks add to it, such as dialogs."""
        for attempt in callback_attempts(self.app, {}, everything=True):
            self.try_as_everyone(attempt)
        for path in paths:
            page = components_in(self.try_as_everyone(page_attempt(self.app, path, "?scenario=2")))
            assert page, path
            seen = set()
            for attempt in callback_attempts(self.app, page):
                added = components_in(self.try_as_everyone(attempt))
                if added.keys() - page.keys() - seen:
                    seen |= added.keys()
                    for further in callback_attempts(self.app, page | added):
                        if further.options["json"]["changedPropIds"][0].rpartition(".")[0] in added:
                            self.try_as_everyone(further)

    def try_as_everyone(self, attempt):
        self.found.tried.add(attempt.name)
        answer = attempt.send(self.stranger)
        let_in = answer.status_code < 300 and attempt.method != "OPTIONS" and attempt.path not in OPEN_TO_ALL
        if let_in or any(word in answer.text for word in PRIVATE):
            self.found.leaks.add(attempt.name)
        if any(word.encode() in attempt.send(self.viewer).data for word in PRIVATE):
            self.found.shown_to_a_viewer.add(attempt.name)
        self.note_and_undo_changes(attempt, self.found.changes)
        answer = attempt.send(self.manager)
        self.note_and_undo_changes(attempt, self.found.changed_by_a_manager)
        return answer.get_json(silent=True)

    def note_and_undo_changes(self, attempt, names):
        if self.contents() != self.before:
            names.add(attempt.name)
            with closing(sqlite3.connect(self.store.data_dir / FILE_NAME)) as live:
                self.snapshot.backup(live)


@pytest.fixture
def app(tmp_path):
    with whole_app(tmp_path) as whole:
        yield whole


def test_nothing_leaks_without_a_login_and_nothing_changes_for_a_stranger_or_a_viewer(app):
    sweep = Sweep(app)
    sweep.routes()
    sweep.callbacks([page["path"] for page in dash.page_registry.values()])
    found = sweep.found
    assert (found.leaks, found.changes) == (set(), set())

    functions = [
        entry["callback"] for entry in app.extensions["dashboard"].callback_map.values() if "callback" in entry
    ]
    assert {f"{function.__module__}.{function.__name__}" for function in functions} <= found.tried
    # The very same requests do show data to a viewer, and do change it for a manager.
    assert {"page /schedule", f"GET /api/v1/districts/1/schedules/{DAY}"} <= found.shown_to_a_viewer
    assert "POST /admin/links/1/revoke" in found.changed_by_a_manager
    assert sum(not name.startswith("POST") for name in found.changed_by_a_manager) >= 5
    assert not any("/admin" in name for name in found.shown_to_a_viewer)


def test_the_sweep_finds_a_leaky_route_and_a_callback_that_goes_round_the_roles(app, store):
    app.add_url_rule("/leaky", view_func=access.public(lambda: store.districts.get(1).name))

    @app.extensions["dashboard"].callback(Output("careless", "data"), Input("careless-button", "n_clicks"))
    def careless(_clicks):
        store.scenarios.archive(1)

    sweep = Sweep(app)
    sweep.routes()
    sweep.callbacks([])
    assert sweep.found.leaks == {"GET /leaky", "HEAD /leaky"}
    assert sweep.found.changes == {f"{__name__}.careless"}


def test_a_viewer_can_upload_to_no_callback(app):
    viewer, callbacks = signed_in(app, "viewer"), app.extensions["dashboard"].callback_map
    uploads = {key: entry for key, entry in callbacks.items() if entry["inputs"][0]["property"] == "contents"}
    assert uploads
    for key in uploads:
        body = {"output": key, "inputs": [{"id": "any", "property": "renamed", "value": UPLOAD}]}
        assert viewer.post(CALLBACKS, json=body).status_code == 403


def test_a_viewer_may_follow_a_run_but_not_cancel_it_and_a_stranger_may_do_neither(app, store):
    viewer, run = signed_in(app, "viewer"), store.runs.latest(3)
    (attempt,) = (
        attempt
        for attempt in callback_attempts(app, {"solve-run": {"id": "solve-run", "data": run.id}})
        if attempt.name.endswith("run_in_background")
    )
    handles = attempt.send(viewer).get_json(force=True)
    polled = attempt.send(viewer, query_string=handles | {"oldJob": handles["job"], "cancelJob": handles["job"]})
    assert polled.get_json(force=True)["progress"]["solve-poll.data"]["place"] == 1
    assert store.runs.get(run.id) == run
    assert attempt.send(app.test_client(), query_string=handles).status_code == 401
