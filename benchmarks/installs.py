"""Does the last commit install and work outside the checkout?  python -m benchmarks.installs [CHECK ...]

It needs the package index. Each server is its own, on loopback, with its data in a temporary folder.
"""

import argparse
import json
import os
import re
import subprocess
import sys
import tempfile
from contextlib import closing
from pathlib import Path

from uv import find_uv_bin

from irrigation.store import Store
from irrigation.store.records import RunState
from tests.server.support import ROOT, Program
from tests.store.support import eventually, free_port

PYTHONS = ("3.11", "3.12", "3.13", "3.14")
PLATFORMS = {
    "x86_64-pc-windows-msvc": PYTHONS,
    "x86_64-manylinux_2_28": PYTHONS,
    "aarch64-apple-darwin": PYTHONS,
    "x86_64-apple-darwin": PYTHONS[:-1],
    "aarch64-manylinux_2_28": PYTHONS,
}
NO_COMPILER = ("--only-binary", ":all:")
TEST_TOOLS = ("pytest", "odfpy", "openpyxl", "playwright", "pypdf", "pyscipopt", "xlwt")
QUICK = ("district", "hydraulics", "rules", "scheduling", "files", "language", "test_layers.py")
SOLVED_WITHIN_S = 600  # the first solve compiles the search


def run(*command, folder, allowed=(0,)):
    environment = os.environ | {"PYTHONPATH": "", "MACOSX_DEPLOYMENT_TARGET": "14.0"}
    done = subprocess.run(list(map(str, command)), cwd=folder, env=environment, capture_output=True, text=True)
    if done.returncode not in allowed:
        raise RuntimeError(f"{' '.join(map(str, command))}\n{done.stdout[-6000:]}{done.stderr[-3000:]}")
    return done.stdout


def uv(*words, folder):
    return run(find_uv_bin(), "--quiet", *words, folder=folder)


def new_environment(folder, *wanted):
    """Its Python."""
    uv("venv", "--python", sys.executable, "venv", folder=folder)
    python = folder / "venv" / ("Scripts" if os.name == "nt" else "bin") / "python"
    uv("pip", "install", "--python", python, *wanted, folder=folder)
    return python


def platforms(clone, folder):
    for platform, pythons in PLATFORMS.items():
        for python in pythons:
            target = ("--python", sys.executable, "--python-platform", platform, "--python-version", python)
            uv("pip", "compile", *target, *NO_COMPILER, "pyproject.toml", folder=clone)
    return f"{sum(map(len, PLATFORMS.values()))} pairs of a platform and a Python need no compiler"


def wheel(clone, folder):
    uv("build", "--python", sys.executable, "--wheel", "--out-dir", folder, folder=clone)
    return try_out([new_environment(folder, *folder.glob("*.whl")).with_name("irrigation")], folder)


def git(clone, folder):
    return try_out([new_environment(folder, f"git+{clone.as_uri()}").with_name("irrigation")], folder)


def readme(clone, folder):
    [source] = re.findall(
        r"^uvx --python \S+ --from (\S+) irrigation serve", (clone / "README.md").read_text("utf-8"), re.M
    )
    return try_out(
        [find_uv_bin(), "tool", "run", "--python", sys.executable, "--from", clone / source, "irrigation"], folder
    )


def lowest(clone, folder):
    wanted = ("--resolution", "lowest-direct", *NO_COMPILER, "-r", clone / "pyproject.toml", "--extra", "server")
    python = new_environment(folder, *wanted)
    uv("pip", "install", "--python", python, *TEST_TOOLS, folder=folder)
    return run(python, "-m", "pytest", "-q", *(f"tests/{name}" for name in QUICK), folder=clone).splitlines()[-1]


def try_out(irrigation, folder):
    port = free_port()
    command = [*map(str, irrigation), "serve", "--port", str(port), "--data-dir", str(folder / "data")]
    with Program(command, folder / "server.log", folder, PYTHONPATH="", IRRIGATION_SOLVES="1") as server:
        server.wait_until_healthy(port)
        files = check_page(server)
        wait_for_demo(server, folder / "data")
    run(*irrigation, "generate", "day", "--hydrants", 30, "--clock-time", folder=folder)
    run(*irrigation, "solve", "day", "--time-limit", 5, "--out", "out", folder=folder, allowed=(0, 3))
    summary = json.loads((folder / "out" / "summary.json").read_text("utf-8"))
    served = summary["requests"] - summary["unserved"]
    if summary["status"] == "invalid" or not served:
        raise RuntimeError(f"the day in clock time was not solved: {summary}")
    return f"{files} scripts and styles; the demo is solved; {served} of {summary['requests']} served in clock time"


def check_page(server):
    """How many scripts and styles the first page loads."""
    paths = re.findall(r'(?:src|href)="(/[^"?]+\.(?:js|css))[?"]', server.http.get(server.url).text)
    if not any(path.startswith("/assets/") for path in paths):
        raise RuntimeError("the first page has none of the project's own assets")
    for path in (*paths, "/_dash-layout", "/help", "/help/images/today.png"):
        server.http.get(server.url + path).raise_for_status()
    return len(paths)


def wait_for_demo(server, data_dir):
    with closing(Store.open(data_dir)) as store:
        eventually(lambda: not store.queue.active(), SOLVED_WITHIN_S)
        demo = store.runs.latest(1)
    if not demo or demo.state != RunState.DONE:
        raise RuntimeError(f"the demo was not solved: {demo}\n{server.log()[-3000:]}")


def main():
    checks = {check.__name__: check for check in (platforms, wheel, git, readme, lowest)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("checks", nargs="*", metavar="CHECK", help=f"any of {', '.join(checks)}; by default all")
    chosen, failed = parser.parse_args().checks or list(checks), False
    if unknown := set(chosen) - checks.keys():
        parser.error(f"no such check: {', '.join(unknown)}")
    with tempfile.TemporaryDirectory() as scratch:
        run("git", "clone", "--quiet", ROOT, "clone", folder=scratch)
        for name in chosen:
            (folder := Path(scratch) / name).mkdir()
            try:
                print(f"{name}: {checks[name](Path(scratch) / 'clone', folder)}", flush=True)
            except RuntimeError as error:
                print(f"{name}: FAILED: {error}", flush=True)
                failed = True
    return failed


if __name__ == "__main__":
    sys.exit(main())
