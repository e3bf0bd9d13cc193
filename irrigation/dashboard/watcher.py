"""How a page follows a run.

Set the store `NAME-run` to a run's id. `NAME-tick` then changes whenever there is news, and `NAME-done` at the end.
"""

from __future__ import annotations

from dash import Input, Output, State, callback, clientside_callback, dcc

from irrigation.dashboard.access import manager_only, store
from irrigation.dashboard.actions import on_click
from irrigation.jobs.managers import run_in_background

POLL_MS = 200
ONLY_NEWS = """
(poll, tick) => !poll || JSON.stringify(poll) === JSON.stringify(tick) ? window.dash_clientside.no_update : poll
"""


def watcher(name: str, run_id: int | None = None) -> list[dcc.Store]:
    # A store that is given None reports a change as it is drawn, which would start the watching for nothing.
    run = dcc.Store(f"{name}-run", data=run_id) if run_id else dcc.Store(f"{name}-run")
    return [run, *(dcc.Store(f"{name}-{part}") for part in ("poll", "tick", "done"))]


def register_watcher(name: str, stop_button: str | None = None, *, at_once: bool = True) -> None:
    poll, tick = f"{name}-poll", f"{name}-tick"
    callback(
        Output(f"{name}-done", "data"),
        Input(f"{name}-run", "data"),
        background=True,
        progress=[Output(poll, "data")],
        interval=POLL_MS,
        prevent_initial_call=not at_once,
    )(run_in_background)
    clientside_callback(
        ONLY_NEWS, Output(tick, "data"), Input(poll, "data"), State(tick, "data"), prevent_initial_call=True
    )
    if stop_button:
        on_click(Input(stop_button, "n_clicks"), State(f"{name}-run", "data"))(_stop)


@manager_only
def _stop(_clicks: int, run_id: int) -> None:
    store().runs.stop(run_id)
