import re
from html.parser import HTMLParser
from urllib.parse import unquote, urlsplit

import pytest
from markdown_it import MarkdownIt
from mdit_py_plugins.anchors import anchors_plugin

from irrigation.language.message import catalogue
from irrigation.server.manual import DOCS
from tests.server.support import signed_in

MARKDOWN = MarkdownIt("commonmark").enable("table").use(anchors_plugin, max_level=6)
TRANSLATED = sorted((DOCS / "es").glob("*.md"))


def tokens(path):
    return MARKDOWN.parse(path.read_text(encoding="utf-8"))


def links(path):
    children = (child for token in tokens(path) for child in token.children or ())
    return [child.attrs[name] for child in children for name in ("href", "src") if name in child.attrs]


class Page(HTMLParser):
    def __init__(self, html):
        super().__init__()
        self.ids, self.links = set(), set()
        self.feed(html[html.index("<main") :])

    def handle_starttag(self, tag, attributes):
        found = dict(attributes)
        self.ids.add(found.get("id"))
        self.links |= {found[name] for name in ("href", "src") if name in found}


def test_every_link_and_anchor_resolves_in_the_files():
    paths = [*DOCS.rglob("*.md"), *DOCS.parent.glob("*.md")]
    anchors = {path: {"", *(token.attrs.get("id") for token in tokens(path))} for path in paths}
    broken = []
    for path in paths:
        for link in (urlsplit(unquote(link)) for link in links(path)):
            target = (path.parent / link.path).resolve() if link.path else path
            if not link.scheme and not (target.exists() and link.fragment in anchors.get(target, {""})):
                broken.append((str(path.relative_to(DOCS.parent)), link.geturl()))
    assert broken == []


@pytest.mark.parametrize("language", ["en", "es"])
def test_a_viewer_reaches_every_page_picture_and_anchor_from_the_contents(app, language):
    viewer, pages, waiting, wanted = signed_in(app, "viewer"), {}, ["/help"], []
    while waiting:
        if (path := waiting.pop()) in pages:
            continue
        with viewer.get(path, headers={"Accept-Language": language}, follow_redirects=True) as answer:
            assert answer.status_code == 200, path
            pages[path] = Page(answer.text if answer.mimetype == "text/html" else "<main>")
        for link in (urlsplit(unquote(link)) for link in pages[path].links):
            if not link.scheme:
                waiting.append(link.path or path)
                wanted += [(link.path or path, link.fragment)] * bool(link.fragment)
    assert [(path, anchor) for path, anchor in wanted if anchor not in pages[path].ids] == []
    assert {f"/help/{path.stem}" for path in DOCS.glob("*.md")} - pages.keys() <= {"/help/README"}


def test_a_translation_has_the_sections_and_tables_of_its_original():
    def outline(path):
        kept = ("heading_open", "table_open", "tr_open", "fence")
        return [token.tag for token in tokens(path) if token.type in kept]

    assert [path.name for path in TRANSLATED if outline(path) != outline(DOCS / path.name)] == []


@pytest.mark.parametrize("language", ["en", "es"])
def test_each_label_in_bold_is_one_that_the_screens_show(language):
    """In the manager's pages. Bold words that end in a full stop only head their paragraph."""
    shown = set(catalogue("es") if language == "en" else catalogue("es").values())
    unknown = []
    for path in (DOCS / each.name if language == "en" else each for each in TRANSLATED):
        for bold in re.findall(r"\*\*(.+?)\*\*", " ".join(path.read_text(encoding="utf-8").split())):
            unknown += [(path.name, label) for label in bold.split(" → ") if label not in shown and bold[-1] != "."]
    assert unknown == []


def test_a_page_is_in_the_readers_language_or_says_that_it_is_not(manager):
    def article(name):
        text = manager.get(f"/help/{name}", headers={"Accept-Language": "es"}).text
        return re.search(r'<article lang="(\w+)"', text)[1], "solo está en inglés" in text

    assert (article("daily-use"), article("code-map")) == (("es", False), ("en", True))


def test_a_viewer_is_not_offered_the_administration(app, manager):
    assert 'href="/admin"' in manager.get("/help").text
    assert 'href="/admin"' not in signed_in(app, "viewer").get("/help").text


@pytest.mark.parametrize("path", ["nothing", "settings_page", "es", "images/nothing.png", "images/../README.md"])
def test_only_the_manual_is_served(manager, path):
    assert manager.get(f"/help/{path}").status_code == 404
