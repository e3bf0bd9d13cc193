"""What code outside the package can lean on, as plain data. It runs on the release and on today's code alike."""

import argparse
import csv
import dataclasses
import enum
import inspect
import io
import json
import re
import zipfile
from datetime import date
from importlib import import_module

import openpyxl

PACKAGES = ("district", "files", "hydraulics", "language", "planning", "scheduling", "store")
NAMED_BY_THE_MANUAL = {
    "irrigation.cli": ["main"],
    "irrigation.district.synthetic": ["generate"],
    "irrigation.hydraulics.epanet": ["verify"],
}


def exported_names():
    modules = ["irrigation", *(f"irrigation.{name}" for name in PACKAGES)]
    names = {module: import_module(module).__all__ for module in modules} | NAMED_BY_THE_MANUAL
    return [f"{module}:{name}" for module, listed in names.items() for name in listed]


def look_up(path):
    module, name = path.split(":")
    return getattr(import_module(module), name)


def parameters(function):
    """[name, kind, default]: the default is None if there is none, and "…" if it is no plain value."""

    def default(value):
        if value is inspect.Parameter.empty:
            return None
        if isinstance(value, enum.Enum):
            value = value.value
        return repr(value) if value is None or isinstance(value, int | float | str | tuple) else "…"

    try:
        found = inspect.signature(function).parameters.values()
    except (TypeError, ValueError):
        return None
    return [[one.name, one.kind.name, default(one.default)] for one in found]


def describe(thing):
    if not inspect.isclass(thing):
        return {"call": parameters(thing)} if inspect.isfunction(thing) else {}
    if issubclass(thing, enum.Enum):
        return {"members": {name: member.value for name, member in thing.__members__.items()}}
    own = [base for base in thing.__mro__ if base.__module__.startswith("irrigation")]
    names = {name for base in own for name in (*vars(base), *inspect.get_annotations(base))}
    for base in own:
        for setup in ("__init__", "__post_init__"):
            if inspect.isfunction(code := vars(base).get(setup)) and not code.__code__.co_filename.startswith("<"):
                names.update(re.findall(r"self\.(\w+)(?=[^=\n(]* = )", inspect.getsource(code)))
    names = sorted(name for name in names if not name.startswith("_"))
    methods = {name: parameters(found) for name in names if inspect.isroutine(found := getattr(thing, name, None))}
    methods = {name: call for name, call in methods.items() if call is not None}
    return {"call": parameters(thing), "attributes": names, "methods": methods}


def commands(parser, name="irrigation"):
    """Each command's positional arguments in order, and its flags: how many values each takes, and its choices."""
    found = {name: {"positional": [], "flags": {}}}
    for action in parser._actions:
        if isinstance(action, argparse._SubParsersAction):
            for word, below in action.choices.items():
                found |= commands(below, f"{name} {word}")
        elif not action.option_strings:
            found[name]["positional"].append(action.nargs)
        for flag in action.option_strings:
            found[name]["flags"][flag] = [action.nargs, sorted(map(str, action.choices or ())), action.required]
    return found


def routes(app):
    """The server's own routes, without the names of their variables, and the dashboard's pages."""
    import dash

    found = {f"page {page['path']}" for page in dash.page_registry.values()}
    for rule in app.url_map.iter_rules():
        if not rule.rule.startswith("/_"):
            found |= {f"{method} {re.sub('<.*?>', '*', rule.rule)}" for method in rule.methods - {"HEAD", "OPTIONS"}}
    return sorted(found)


def columns_of(name, data):
    """The columns of a table, of each sheet or of each file in a zip; the keys of a JSON object."""
    if name.endswith(".csv"):
        header = data.decode("utf-8-sig").splitlines()[0]
        return {name: next(csv.reader([header], delimiter=";" if ";" in header else ","))}
    if name.endswith(".xlsx"):
        sheets = openpyxl.load_workbook(io.BytesIO(data)).worksheets[1:]  # the first is the chart
        tables = [sheet for sheet in sheets if sheet.title.lower() not in ("summary", "resumen")]
        return {f"{name}, {sheet.title}": [cell.value for cell in sheet[1] if cell.value] for sheet in tables}
    if name.endswith(".zip"):
        archive = zipfile.ZipFile(io.BytesIO(data))
        inside = [columns_of(f"{name}, {entry}", archive.read(entry)) for entry in archive.namelist()]
        return {where: columns for found in inside for where, columns in found.items()}
    if name.endswith(".geojson"):
        return {name: sorted({key for feature in json.loads(data)["features"] for key in feature["properties"]})}
    return {name: sorted(json.loads(data))} if name.endswith(".json") else {}


def export_columns(result):
    from irrigation.files.exports import export

    found = {"Result.schedule": list(result.schedule.columns)}
    for language in ("en", "es"):
        for format in ("csv", "scada", "xlsx", "geojson"):
            made = export(result, format, day=date(2027, 6, 30), language=language)
            found |= columns_of(f"{format} in {language}.{made.name.rpartition('.')[2]}", made.data)
    return found


def plain(value):
    """A stored value as JSON: its fields by name, a message in words, and a result with its judged figures."""
    kind = type(value).__name__
    if kind == "Message":
        return {"says": value.render("en")}
    if dataclasses.is_dataclass(value):
        found = {field.name: plain(getattr(value, field.name)) for field in dataclasses.fields(value)}
        if kind == "Result":
            found |= {name: plain(getattr(value, name)) for name in ("valid", "status", "objective", "unserved", "gap")}
            figures = ("min_pressure_m", "max_velocity_ms", "volume_m3", "energy_kwh", "cost")
            found["verdict"] = {name: getattr(value.verdict, name) for name in figures}
        return found
    if hasattr(value, "_asdict"):
        return {name: plain(item) for name, item in value._asdict().items()}
    if hasattr(value, "items"):
        return {"entries": {str(key): plain(item) for key, item in value.items()}}
    if isinstance(value, tuple | list):
        return [plain(item) for item in value]
    return value.isoformat() if isinstance(value, date) else value


def stored(store, findings, question):
    """All that the store hands out. `findings` and `question` are the types of a study's answer and of its form."""
    districts = [*store.districts.list(), *store.districts.list(archived=True)]
    runs = [store.runs.get(run_id) for run_id in range(1, 10)]
    studies = [run for run in runs if run.kind != "solve"]
    return {
        "districts": districts,
        "networks": [store.districts.load(one.id) for one in districts],
        "scenarios": [store.scenarios.get(scenario_id) for scenario_id in range(1, 7)],
        "in force": [store.publications.list(one.id) for one in districts],
        "publications": [(store.publications.get(at), store.publications.result(at)) for at in range(1, 5)],
        "runs": [[run.kind, run.state, run.scenario_id, run.started_by, run.created_at] for run in runs],
        "solves": [store.runs.result(run.id) for run in runs if run.kind == "solve"],
        "questions": [question.of(run.params) for run in studies],
        "answers": [store.runs.answer(run.id, findings) for run in studies],
        "users": store.users.list(),
        "tokens": store.api_tokens.list(),
        "links": store.grower_links.list(1),
        "history": [entry for entry in store.audit.list() if "restore" not in entry.action],
    }
