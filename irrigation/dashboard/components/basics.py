"""Cards, figures, notes and buttons, so that every page looks alike."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from datetime import date
from typing import Any, Literal

import dash_mantine_components as dmc
import plotly.graph_objects as go
from dash import dcc, get_asset_url, html

from irrigation.dashboard.address import whole_number
from irrigation.dashboard.translations import _, say

Tone = Literal["good", "info", "warning", "bad"]
COLOURS = {"good": "teal", "info": "water", "warning": "orange", "bad": "red"}
ICONS = {"good": "circle-check", "info": "info-circle", "warning": "alert-triangle", "bad": "alert-circle"}
MOST_PROBLEMS = 50
READY: dict[str, Any] = {"data-ready": "true"}  # for a page's main figure, if it is usable as soon as it is there
SEARCHABLE: dict[str, Any] = {"searchable": True, "limit": 40, "selectFirstOptionOnChange": True}  # for a long `select`


def icon(name: str, size: int = 18) -> html.Span:
    """One of `assets/icons`, in the colour of the text around it."""
    picture = f"url({get_asset_url(f'icons/{name}.svg')})"
    return html.Span(className="icon", style={"maskImage": picture, "width": size, "height": size})


def card(title: str | None, *children: Any, hint: str | None = None, aside: Any = None, **props: Any) -> html.Section:
    words = html.Div([html.H2(title), hint and html.P(hint, className="hint")])
    head = html.Header([words, aside], className="card-head") if title else None
    return html.Section([head, *children], className="card", **props)


def columns(*children: Any, shape: Literal["even", "wide-first", "wide-first aside-first"] = "even") -> html.Div:
    """Side by side, or one above the other on a narrow screen."""
    return html.Div(list(children), className=f"columns {shape}")


def stack(*children: Any, **props: Any) -> html.Div:
    return html.Div(list(children), className="stack", **props)


def toolbar(*children: Any, **props: Any) -> html.Div:
    return html.Div(list(children), className="toolbar", **props)


def stat(label: str, value: str, detail: str | None = None, tone: Tone | None = None) -> html.Div:
    parts = [html.Div(label, className="label"), html.Div(value, className="value"), html.Div(detail, className="hint")]
    return html.Div(parts, className=f"stat {tone or ''}")


def stats(tiles: Iterable[html.Div]) -> html.Div:
    return html.Div(list(tiles), className="stats")


def facts(pairs: Iterable[tuple[str, Any]]) -> html.Dl:
    return html.Dl([part for label, value in pairs for part in (html.Dt(label), html.Dd(value))], className="facts")


def table(header: Sequence[Any], rows: Iterable[Sequence[Any]], *, even: bool = False) -> html.Div:
    """For a few rows; `grids.grid` is for many."""
    head = html.Thead(html.Tr([html.Th(cell, scope="col") for cell in header]))
    body = html.Tbody([html.Tr([html.Td(cell) for cell in row]) for row in rows])
    return html.Div(html.Table([head, body]), className="table even" if even else "table", tabIndex=0)


def chart(name: str, figure: go.Figure, *, label: str, main: bool = False) -> html.Div:
    """The graph's id is `chart_id(name)`. A click on a point whose `customdata` is an address goes there.

    The page's `main` one gets `data-ready` once it is drawn.
    """
    graph = dcc.Graph(
        id=chart_id(name),
        figure=figure,
        config={"displayModeBar": False, "responsive": True, "doubleClick": False, "showTips": False},
        style={"height": figure.layout.height},
    )
    described: dict[str, Any] = {"aria-label": label, "data-chart": name} | ({"data-main-chart": ""} if main else {})
    return html.Div(graph, role="img", **described)


def chart_id(name: Any) -> dict[str, Any]:
    return {"type": "chart", "name": name}


def note(text: Any, tone: Tone = "info", action: Any = None, **props: Any) -> html.Div:
    parts = [icon(ICONS[tone], 20), html.Div(text, className="words"), action]
    return html.Div(parts, className=f"note {tone}", role="alert" if tone == "bad" else "status", **props)


def problem_list(problems: Sequence[Any], title: str, tone: Tone = "bad") -> html.Div:
    """Problems or Messages, under a title."""
    items = [html.Li(say(problem)) for problem in problems[:MOST_PROBLEMS]]
    if len(problems) > MOST_PROBLEMS:
        items.append(html.Li(_("… and {count:,} more", count=len(problems) - MOST_PROBLEMS)))
    return note([html.Strong(title), html.Ul(items)], tone)


def empty(title: str, text: str, action: Any = None, picture: str = "droplet") -> html.Section:
    return html.Section([icon(picture, 40), html.H2(title), html.P(text), action], className="card empty")


def button(label: str, id: Any, picture: str | None = None, **props: Any) -> dmc.Button:
    return dmc.Button(label, id=id, leftSection=icon(picture) if picture else None, **props)


def link_button(label: str, href: str, picture: str | None = None, *, primary: bool = False) -> dcc.Link:
    parts = [icon(picture) if picture else None, label]
    return dcc.Link(parts, href=href, className="link-button primary" if primary else "link-button")


def menu(face: Any, items: list[dmc.MenuItem], **props: Any) -> dmc.Menu:
    """Mantine marks the target's own box as what opens the menu, so that box must be the button."""
    box: Any = {"component": "button", "type": "button", "className": "link-button", "w": None, **props}
    opener = dmc.MenuTarget(face, boxWrapperProps=box)
    return dmc.Menu([opener, dmc.MenuDropdown(items)], position="bottom-end", shadow="md")


def badge(text: str, tone: Tone | None = None) -> html.Span:
    return html.Span(text, className=f"badge {tone or ''}")


def unsaved_badge() -> html.Span:
    """Shown only while the page has edits that were not saved."""
    return html.Span(_("Unsaved changes"), className="badge warning unsaved")


def options(pairs: Iterable[tuple[Any, str]]) -> list[dict[str, str]]:
    return [{"value": str(value), "label": label} for value, label in pairs]


def select(label: str | None, pairs: Iterable[tuple[Any, str]], value: Any, **props: Any) -> dmc.Select:
    chosen = None if value is None else str(value)
    props = {"allowDeselect": False, "nothingFoundMessage": _("Nothing found"), **props}
    return dmc.Select(label=label, data=options(pairs), value=chosen, **props)


def addressed(key: str, control: Any, className: str = "") -> html.Div:
    """Tie a control to the address: a new value goes there under `key`, and the page is shown again."""
    control.id = {"type": "address", "key": key}
    value = getattr(control, "value", None)
    was = ",".join(value) if isinstance(value, list) else str(value or "")
    marks: dict[str, Any] = {"data-key": key, "data-was": was}
    return html.Div(control, className=f"addressed {className}", **marks)


def segments(pairs: Iterable[tuple[Any, str]], value: Any, **props: Any) -> dmc.SegmentedControl:
    return dmc.SegmentedControl(data=options(pairs), value=str(value), **props)


def named(label: str) -> dict[str, Any]:
    """The accessible name of a control that shows no words."""
    return {"aria-label": label}


def search_box(id: Any) -> dmc.TextInput:
    return dmc.TextInput(
        id=id, placeholder=_("Search"), leftSection=icon("search", 16), debounce=150, **named(_("Search"))
    )


def day_picker(label: str, day: date, **props: Any) -> dmc.DatePickerInput:
    return dmc.DatePickerInput(
        label=label,
        value=day.isoformat(),
        valueFormat="ddd D MMM YYYY",
        leftSection=icon("calendar-time"),
        highlightToday=True,
        **props,
    )


def paged(count: int, size: int, asked: object) -> tuple[range, html.Div | None]:
    """The rows of the page that the address asks for, and a control for it if there are several."""
    pages = max(-(-count // size), 1)
    page = whole_number(asked, 1, pages) or 1
    control = dmc.Pagination(total=pages, value=page, withControls=False, siblings=1, size="md", gap=4)
    return range((page - 1) * size, min(page * size, count)), addressed("page", control) if pages > 1 else None
