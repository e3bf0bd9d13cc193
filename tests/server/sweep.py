"""Requests for every route and every callback that an app has registered, with the values that its pages hold."""

import base64
import json
import re
from dataclasses import dataclass, field

import dash

CALLBACKS = "/_dash-update-component"
UPLOAD = "data:text/csv;base64," + base64.b64encode(b"hydrant,duration\nH-north,2\n").decode()


@dataclass(frozen=True)
class Attempt:
    name: str
    method: str
    path: str
    options: dict = field(default_factory=dict)

    def send(self, client, **more):
        return client.open(self.path, method=self.method, **self.options | more)


def route_attempts(app, day):
    paths = {}
    for rule in app.url_map.iter_rules():
        path = re.sub(r"<[^>]+>", "1", rule.rule.replace("<day>", str(day)))
        paths[path] = rule.methods
    paths |= {page["path"]: {"GET"} for page in dash.page_registry.values()}
    form = {"data": {"name": "x", "grower": "all", "role": "manager"}}
    return [
        Attempt(f"{method} {path}", method, path, form if method == "POST" else {})
        for path, methods in paths.items()
        for method in sorted(methods)
        if path != "/logout" or method != "POST"
    ]


def page_attempt(app, path, search):
    """The call with which Dash draws a page."""
    key, router = next(item for item in app.extensions["dashboard"].callback_map.items() if "_pages_content" in item[0])
    location = {"_pages_location": {"id": "_pages_location", "pathname": path, "search": search}}
    return Attempt(f"page {path}", "POST", CALLBACKS, {"json": _body(key, router, location, None)})


def callback_attempts(app, components, everything=False):
    """One for each input that is on the page. With `everything`, one for each callback whatever is on the page."""
    for key, callback in app.extensions["dashboard"].callback_map.items():
        if "callback" not in callback:  # it runs in the browser
            continue
        triggers = [
            (props, item["property"]) for item in callback["inputs"] for props in _matching(item, components)[:12]
        ]
        for trigger in triggers or [None] * everything:
            name = f"{callback['callback'].__module__}.{callback['callback'].__name__}"
            yield Attempt(name, "POST", CALLBACKS, {"json": _body(key, callback, components, trigger)})


def components_in(tree):
    """Id → properties, for every component in an answer."""
    found = {}
    if isinstance(tree, dict):
        if "namespace" in tree and "id" in tree.get("props", {}):
            found[_text(tree["props"]["id"])] = tree["props"]
        tree = list(tree.values())
    for branch in tree if isinstance(tree, list) else ():
        found |= components_in(branch)
    return found


def _body(key, callback, components, trigger):
    def value(props, name):
        if trigger == (props, name):
            return UPLOAD if name == "contents" else 1 if name.startswith("n_") else props.get(name)
        return "requests.csv" if name == "filename" else props.get(name)

    def spelt(item):
        name = item["property"]
        found = [
            {"id": props["id"], "property": name, "value": value(props, name)} for props in _matching(item, components)
        ]
        if '["ALL"]' in item["id"]:
            return found
        return found[0] if found else {"id": _parsed(item["id"]), "property": name}

    outputs = callback["output"]
    return {
        "output": key,
        "outputs": [spelt(one.to_dict()) for one in outputs] if isinstance(outputs, list) else spelt(outputs.to_dict()),
        "inputs": list(map(spelt, callback["inputs"])),
        "state": list(map(spelt, callback["state"])),
        "changedPropIds": [f"{_text(trigger[0]['id'])}.{trigger[1]}"] if trigger else [],
    }


def _matching(item, components):
    wanted = _parsed(item["id"])
    if isinstance(wanted, str):
        return [components[wanted]] if wanted in components else []
    return [
        props
        for props in components.values()
        if isinstance(props["id"], dict)
        and props["id"].keys() == wanted.keys()
        and all(isinstance(part, list) or props["id"][name] == part for name, part in wanted.items())
    ]


def _parsed(text):
    return json.loads(text) if text.startswith("{") else text


def _text(id):
    return id if isinstance(id, str) else json.dumps(id, sort_keys=True, separators=(",", ":"), ensure_ascii=False)
