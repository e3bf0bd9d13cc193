"""The manual, rendered from the Markdown in `docs/`, so that it can be read with no network."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import cycle, pairwise
from pathlib import Path
from posixpath import join, normpath
from urllib.parse import urlsplit

from flask import Blueprint, Response, abort, redirect, send_from_directory, url_for
from flask.typing import ResponseReturnValue
from markdown_it import MarkdownIt
from markdown_it.token import Token
from mdit_py_plugins.anchors import anchors_plugin

from irrigation.dashboard.translations import language
from irrigation.server.responses import frame, page

_HERE = Path(__file__).resolve().parent
DOCS = _HERE / "docs" if (_HERE / "docs").is_dir() else _HERE.parents[1] / "docs"  # in a wheel; in a checkout
CONTENTS = "README"

blueprint = Blueprint("manual", __name__, url_prefix="/help")
blueprint.context_processor(frame)


@dataclass(frozen=True)
class Chapter:
    title: str
    language: str
    sections: tuple[tuple[str, str], ...]  # anchor and heading
    html: str


@blueprint.get("")
def contents() -> str:
    return page("manual.html", chapter=render(CONTENTS, language()))


@blueprint.get("/<name>")
def chapter(name: str) -> ResponseReturnValue:
    if name == CONTENTS:
        return redirect(url_for(".contents"))
    if name not in {path.stem for path in DOCS.glob("*.md")}:
        abort(404)
    return page("manual.html", chapter=render(name, language()), way_back=True)


@blueprint.get("/images/<path:name>")
def image(name: str) -> Response:
    return send_from_directory(DOCS / "images", name)


def render(name: str, wanted: str) -> Chapter:
    """In the wanted language if the page has been translated, otherwise in English."""
    markdown = MarkdownIt("commonmark").enable("table").use(anchors_plugin, max_level=4)
    markdown.add_render_rule("table_open", lambda *_: '<div class="table" tabindex="0"><table>')
    markdown.add_render_rule("table_close", lambda *_: "</table></div>")
    tokens, folder = markdown.parse((DOCS / f"{name}.md").read_text(encoding="utf-8")), ""
    if (translated := DOCS / wanted / f"{name}.md").is_file():
        english, tokens, folder = tokens, markdown.parse(translated.read_text(encoding="utf-8")), wanted
        _add_english_anchors(tokens, english)
    _label_cells(tokens)
    for token in tokens:
        for child in token.children or ():
            for attribute in {"href", "src"} & child.attrs.keys():
                child.attrs[attribute] = _address(str(child.attrs[attribute]), folder)
    headings = list(_headings(tokens))
    sections = tuple((str(tag.attrs["id"]), _text(words)) for tag, words in headings if tag.tag == "h2")
    html = markdown.renderer.render(tokens, markdown.options, {})
    html = html.replace("<pre>", '<pre tabindex="0">')  # so that the keyboard can scroll a long line
    return Chapter(_text(headings[0][1]), folder or "en", sections, html)


def _headings(tokens: Sequence[Token]) -> Iterator[tuple[Token, Token]]:
    return ((tag, words) for tag, words in pairwise(tokens) if tag.type == "heading_open")


def _text(inline: Token) -> str:
    return "".join(child.content for child in inline.children or () if child.type != "html_inline")


def _add_english_anchors(tokens: Sequence[Token], english: Sequence[Token]) -> None:
    """An untranslated page links to a section by its English anchor. A translation has the same sections in order."""
    for (tag, words), (original, _) in zip(_headings(tokens), _headings(english), strict=False):
        if tag.attrs["id"] != original.attrs["id"]:
            anchor = Token("html_inline", "", 0, content=f'<span id="{original.attrs["id"]}"></span>')
            words.children = [anchor, *(words.children or ())]


def _label_cells(tokens: Sequence[Token]) -> None:
    """A phone shows each row as a block, where each cell needs its column's heading."""
    headings: list[str] = []
    labels: Iterator[str] = iter(())
    for tag, words in pairwise(tokens):
        if tag.type == "thead_open":
            headings = []
        elif tag.type == "th_open":
            headings.append(_text(words))
        elif tag.type == "tbody_open":
            labels = cycle(headings)
        elif tag.type == "td_open" and (label := next(labels)) and len(headings) > 2:
            tag.attrs["data-label"] = label


def _address(link: str, folder: str) -> str:
    """A link between the Markdown files, as an address in the app."""
    parts = urlsplit(link)
    if parts.scheme or not parts.path:
        return link
    path = normpath(join(folder, parts.path))
    if path.startswith("images/"):
        return url_for("manual.image", name=path.removeprefix("images/"))
    return url_for("manual.chapter", name=Path(path).stem) + f"#{parts.fragment}" * bool(parts.fragment)
