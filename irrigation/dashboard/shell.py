"""The frame around every page: the menu, the language switch, and the stores that pages act through."""

from __future__ import annotations

from typing import Any

import dash_mantine_components as dmc
from dash import ALL, Input, Output, State, dcc, html, page_container
from flask import has_request_context

from irrigation.dashboard.access import current_user
from irrigation.dashboard.actions import in_browser
from irrigation.dashboard.components.basics import chart_id, icon, named, segments
from irrigation.dashboard.figures.style import FONT, INK
from irrigation.dashboard.menu import menu_entries
from irrigation.dashboard.translations import _, language
from irrigation.dashboard.watcher import watcher

WATER_SHADES = (
    "#e7f3f7", "#d0e8ef", "#a6d2e0", "#7fbcd0", "#54a3bd", "#318ba8", "#0f6f8c", "#0c5f79", "#0a4f65", "#12384a",
)  # fmt: skip


def shell() -> Any:
    if not has_request_context():  # Dash looks at the layout once before there is a reader
        return page_container
    warnings: dict[str, Any] = {
        "data-leave": _("Leave without saving your changes?"),
        "data-offline": _("The server did not answer. Check the connection, then try again."),
        "data-close": _("Close"),
        "data-copied": _("Copied."),
        "data-large": _("That is too large to upload."),
    }
    page = [
        html.A(_("Skip to the page"), href="#page", className="skip"),
        _side(),
        html.Main(page_container, id="page", tabIndex=-1, **warnings),
        dmc.NotificationContainer(id="notifications", position="bottom-right"),
        dcc.Store(id="again"),
        dcc.Store(id="order"),
        dcc.Store(id="notice"),
        dcc.Download(id="download"),
        *watcher("export"),
    ]
    dates = dmc.DatesProvider(page, settings={"locale": language(), "firstDayOfWeek": 1})
    return dmc.MantineProvider(dates, theme=_theme(), forceColorScheme="light")


def register_shell_callbacks() -> None:
    in_browser("app", "arrive", Output("arrived", "data"), Input("arrival", "data"), at_once=True)
    in_browser("app", "followControl", Input({"type": "address", "key": ALL}, "value"))
    in_browser("app", "followChart", Input(chart_id(ALL), "clickData"))
    in_browser("app", "followServer", Input("order", "data"))
    in_browser("app", "notify", Input("notice", "data"))
    in_browser("app", "switchLanguage", Input("language", "value"))
    in_browser(
        "app", "toggleMenu", Output("menu", "className"), Input("menu-button", "n_clicks"), State("menu", "className")
    )


def _theme() -> Any:
    return {
        "fontFamily": FONT,
        "black": INK,
        "colors": {"water": WATER_SHADES},
        "primaryColor": "water",
        "defaultRadius": "md",
        "cursorType": "pointer",
        "components": {
            "Combobox": {"defaultProps": {"keepMounted": False, "shadow": "md"}},
            "InputWrapper": {"styles": {"description": {"color": "var(--muted)"}}},
        },
    }


def _side() -> html.Aside:
    entries = menu_entries()
    links = [html.A([icon(picture), label], href=path, id=f"go-{path[1:]}") for path, label, picture in entries]
    brand = html.Div([html.Span(icon("droplet", 20), className="mark"), "Irrigation"], className="brand")
    toggle = dmc.Button(_("Menu"), id="menu-button", variant="default", className="menu-button")
    menu = html.Div([html.Nav(links, **named(_("Pages"))), _account()], id="menu", className="menu")
    return html.Aside([html.Div([brand, toggle], className="brand-row"), menu], className="side")


def _account() -> html.Div:
    user, parts = current_user(), list[Any]()
    if user.logged_in:
        role = _("Manager") if user.is_manager else _("Viewer: read only")
        parts.append(html.Div([html.Div(user.name), html.Div(role, className="hint")], className="who"))
    parts.append(html.A([icon("help"), _("Help")], href="/help"))
    if user.is_manager:
        parts.append(html.A([icon("settings"), _("Administration")], href="/admin"))
    if user.logged_in:
        parts.append(html.A([icon("logout"), _("Sign out")], href="/logout"))
    languages = (("en", "English"), ("es", "Español"))
    parts.append(segments(languages, language(), id="language", size="xs", fullWidth=True, mt=8))
    return html.Div(parts, className="account")
