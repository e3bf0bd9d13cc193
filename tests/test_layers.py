import ast
import subprocess
import sys
from pathlib import Path

PACKAGE = Path(__file__).parents[1] / "irrigation"
LAYERS = [
    "language",
    "district",
    "hydraulics",
    "scheduling",
    "planning",
    "files",
    "store",
    "dashboard",
    "server",
    "commands",
]


def imports(path):
    for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            yield from (f"{node.module}.{alias.name}" for alias in node.names)


def test_a_package_imports_only_those_above_it():
    wrong = []
    for rank, layer in enumerate(LAYERS):
        banned = tuple(f"irrigation.{below}" for below in LAYERS[rank + 1 :]) + ("dash",) * (
            layer not in ("dashboard", "server")
        )
        wrong += [
            (str(p), name) for p in (PACKAGE / layer).rglob("*.py") for name in imports(p) if name.startswith(banned)
        ]
    assert wrong == []


def test_the_command_line_starts_without_the_heavy_libraries():
    shown = subprocess.run(
        [sys.executable, "-X", "importtime", "-m", "irrigation", "--help"], capture_output=True, text=True
    )
    loaded = {line.split("|")[-1].strip() for line in shown.stderr.splitlines()}
    assert "irrigation.cli" in loaded
    assert not loaded & {"dash", "pandas", "numba", "pyomo"}
