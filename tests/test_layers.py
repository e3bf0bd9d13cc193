"""The package's shape. Every import counts, also inside a function, under TYPE_CHECKING or through import_module."""

import ast
import subprocess
import sys
from graphlib import CycleError, TopologicalSorter
from importlib.util import resolve_name
from pathlib import Path

import pytest

PACKAGE = Path(__file__).parents[1] / "irrigation"
LAYERS = [
    "language",
    "district",
    "hydraulics",
    "rules",
    "scheduling",
    "planning",
    "files",
    "store",
    "config",
    "jobs",
    "dashboard",
    "server",
    "__init__",
    "commands",
    "cli",
    "__main__",
]
MAY_IMPORT_DASH = ("irrigation.dashboard.", "irrigation.server.", "irrigation.jobs.managers.")
# `hydraulics` still answers to `judge`, `Verdict`, `Violation`, `Breach` and `verify`, by lazy aliases.
ALIASES, ALIASED_LAYER = ("irrigation.hydraulics", "irrigation.hydraulics.epanet"), "rules"


def imported_names(path, package):
    for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            source = resolve_name("." * node.level + (node.module or ""), package)
            yield from (f"{source}.{alias.name}" for alias in node.names)
        elif isinstance(node, ast.Call) and ast.unparse(node.func).endswith(("import_module", "__import__")):
            name = node.args[0].values[0] if isinstance(node.args[0], ast.JoinedStr) else node.args[0]
            # An f-string's fixed beginning tells the package but not the file, so it counts only for another package.
            if isinstance(name, ast.Constant) and name.value != f"{package}.":
                yield resolve_name(name.value, package)


def import_graph(folder):
    """Each module → the package's own modules that it imports, and the top-level names of the libraries."""
    names = {}
    for path in folder.rglob("*.py"):
        parts = path.relative_to(folder.parent).with_suffix("").parts
        names[".".join(parts).removesuffix(".__init__")] = list(imported_names(path, ".".join(parts[:-1])))

    def module_of(name):
        return name if name in names or "." not in name else module_of(name.rpartition(".")[0])

    graph = {module: set(map(module_of, imported)) - {module} for module, imported in names.items()}
    for alias in ALIASES:
        graph[alias] = {name for name in graph.get(alias, ()) if layer_of(name) != ALIASED_LAYER}
    return graph


def layer_of(module):
    """None for a library."""
    top, layer, *_ = *module.split("."), "__init__"
    return layer if top == "irrigation" else None


def upward_imports(graph):
    rank = {None: -1} | {layer: place for place, layer in enumerate(LAYERS)}
    return sorted((one, other) for one in graph for other in graph[one] if rank[layer_of(other)] > rank[layer_of(one)])


def stray_users_of_dash(graph):
    users = (module for module in graph if any(name.partition("_")[0] == "dash" for name in graph[module]))
    return sorted(module for module in users if not f"{module}.".startswith(MAY_IMPORT_DASH))


def a_circle(graph):
    try:
        TopologicalSorter(graph).prepare()
    except CycleError as error:
        return sorted(set(error.args[1]))
    return []


@pytest.fixture(scope="module")
def graph():
    return import_graph(PACKAGE)


def test_every_module_has_a_layer(graph):
    assert set(map(layer_of, graph)) <= set(LAYERS)


def test_a_layer_imports_only_those_before_it(graph):
    assert upward_imports(graph) == []


def test_only_the_pages_and_the_background_managers_import_dash(graph):
    assert stray_users_of_dash(graph) == []


def test_no_files_import_each_other_in_a_circle(graph):
    assert a_circle(graph) == []


def test_the_command_line_starts_without_the_heavy_libraries():
    shown = subprocess.run(
        [sys.executable, "-X", "importtime", "-m", "irrigation", "--help"], capture_output=True, text=True
    )
    loaded = {line.split("|")[-1].strip() for line in shown.stderr.splitlines()}
    assert "irrigation.cli" in loaded
    assert not loaded & {"dash", "pandas", "numba", "pyomo"}


def made_up(tmp_path, sources):
    for name, source in sources.items():
        path = tmp_path / "irrigation" / f"{name}.py"
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text(source)
    return import_graph(tmp_path / "irrigation")


@pytest.mark.parametrize(
    "way_back",
    [
        "import irrigation.jobs.a",
        "from irrigation.jobs import a",
        "from ..jobs.a import name",
        "if TYPE_CHECKING:\n    from irrigation.jobs.a import name",
        "def later():\n    from irrigation.jobs.a import name",
        "importlib.import_module('irrigation.jobs.a')",
    ],
)
def test_the_checks_see_an_import_however_it_is_written(tmp_path, way_back):
    sources = {"jobs/a": "import irrigation.jobs.b", "jobs/b": "import irrigation.store.c", "store/c": "import json"}
    sound = made_up(tmp_path, sources)
    assert (a_circle(sound), upward_imports(sound)) == ([], [])
    broken = made_up(tmp_path, {"store/c": way_back})
    assert a_circle(broken) == ["irrigation.jobs.a", "irrigation.jobs.b", "irrigation.store.c"]
    assert upward_imports(broken) == [("irrigation.store.c", "irrigation.jobs.a")]


def test_a_circle_through_a_packages_own_init_is_seen(tmp_path):
    sources = {"store/__init__": "from irrigation.store.a import A", "store/a": "from irrigation.store import B"}
    assert a_circle(made_up(tmp_path, sources)) == ["irrigation.store", "irrigation.store.a"]


def test_a_computed_name_counts_as_its_package(tmp_path):
    computed = "import_module(f'irrigation.jobs.{name}')"
    graph = made_up(tmp_path, {"jobs/__init__": "import irrigation.jobs.a", "jobs/a": computed, "store/a": computed})
    assert (a_circle(graph), upward_imports(graph)) == ([], [("irrigation.store.a", "irrigation.jobs")])


def test_the_exceptions_cover_one_file_each(tmp_path):
    upward, dash = "from irrigation.rules import judge", "import dash_ag_grid"
    sources = {"hydraulics/__init__": upward, "hydraulics/a": upward, "rules/__init__": ""}
    graph = made_up(tmp_path, sources | {"jobs/managers": dash, "jobs/a": dash})
    assert upward_imports(graph) == [("irrigation.hydraulics.a", "irrigation.rules")]
    assert stray_users_of_dash(graph) == ["irrigation.jobs.a"]
