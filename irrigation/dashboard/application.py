"""Put the Dash app together."""

from __future__ import annotations

import re
import sys
from importlib.machinery import ModuleSpec, SourceFileLoader
from importlib.util import module_from_spec
from pathlib import Path
from typing import Any

import dash
from dash import Dash, Input
from flask import Flask, Response, request

from irrigation.dashboard.actions import report_error
from irrigation.dashboard.components.exports import register_export_callbacks
from irrigation.dashboard.components.frame import register_frame_callbacks
from irrigation.dashboard.components.upload import register_upload_callbacks
from irrigation.dashboard.shell import register_shell_callbacks, shell
from irrigation.dashboard.translations import language
from irrigation.dashboard.workplace.publishing import register_publishing_callbacks

REACT_VERSION = "19.2.4"  # dash-mantine-components 3 draws nothing on React 18
KEPT_BY_BROWSERS = "/assets/"  # our scripts' addresses change when they do
KEPT_S = 24 * 3600
# Plotly is its makers' bundle of the flat traces, a third of the whole. Dash takes the one that it finds loaded.
LOADED_ON_NEED = {
    "dash_ag_grid": re.compile(r'<script src="(/_dash-component-suites/dash_ag_grid/[^"]+)"'),
    "Plotly": re.compile(r'<script src="(/assets/plotly/[^"]+)"'),
}
AHEAD = re.compile(r'<script src="/assets/(?:ahead\.js|regenerator/)[^"]*"></script>')
# Of Dash's polyfill, today's browsers lack only Meta's regenerator, which `assets` has. The rest takes 0.1 s to run.
POLYFILL = re.compile(r'<script src="/_dash-component-suites/dash/deps/polyfill[^"]*"></script>')


class _Dash(Dash):
    def interpolate_index(self, *parts: Any, **named_parts: Any) -> str:
        """State the language, run `ahead.js` first, and hold back the large libraries."""
        index = super().interpolate_index(*parts, **named_parts).replace("<html>", f'<html lang="{language()}">', 1)
        for name, tag in LOADED_ON_NEED.items():
            index = tag.sub(rf'<script type="text/plain" data-library="{name}" data-src="\1"', index)
        ahead = AHEAD.findall(index)
        return AHEAD.sub("", POLYFILL.sub("", index)).replace("<title>", "".join(ahead) + "<title>", 1)


def build_dash(server: Flask, background_manager: Any) -> Dash:
    """Each call runs the files in `pages` again, so each app has callbacks of its own."""
    dash._dash_renderer._set_react_version(REACT_VERSION)
    dash.page_registry.clear()
    app = _Dash(
        __name__,
        server=server,  # type: ignore[arg-type]
        use_pages=True,
        pages_folder="",
        assets_folder=str(_folder("assets")),
        title="Irrigation",
        update_title=None,
        include_pages_meta=False,
        suppress_callback_exceptions=True,
        background_callback_manager=background_manager,
        routing_callback_inputs={"_again": Input("again", "data")},
        on_error=report_error,
    )
    app.layout = shell
    server.after_request(_let_browsers_keep)
    _run_pages()
    register_shell_callbacks()
    register_frame_callbacks()
    register_export_callbacks()
    register_upload_callbacks()
    register_publishing_callbacks()
    # Dash would collect the callbacks at the first request, when another app may have added its own to the same list.
    app._setup_server()
    return app


def _let_browsers_keep(response: Response) -> Response:
    """Otherwise each visit asks again for every icon and script."""
    if request.path.startswith(KEPT_BY_BROWSERS) and response.status_code in (200, 304):
        response.headers["Cache-Control"] = f"private, max-age={KEPT_S}"
    return response


def _run_pages() -> None:
    """Dash's own loader skips a file that does not spell out `register_page`, and ours call it through `frame`."""
    for path in sorted(_folder("pages").glob("[!_.]*.py")):
        name = f"{__package__}.pages.{path.stem}"
        loader = SourceFileLoader(name, str(path))
        sys.modules[name] = module_from_spec(ModuleSpec(name, loader))
        loader.exec_module(sys.modules[name])


def _folder(name: str) -> Path:
    """Inside the package in a wheel; at the top of a checkout."""
    here = Path(__file__).resolve().parent
    return here / name if (here / name).is_dir() else here.parents[1] / name
