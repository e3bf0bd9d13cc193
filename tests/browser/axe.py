"""Deque's axe-core, which finds what keeps a page from a screen reader, a keyboard or weak eyes. It comes from npm."""

import shutil
import subprocess
import tarfile

import pytest

from tests.browser.driving import ROOT

VERSION = "4.14.1"
GRAVE = """async () => (await axe.run({resultTypes: ['violations']})).violations
    .filter(found => ['serious', 'critical'].includes(found.impact))
    .flatMap(found => found.nodes.slice(0, 3).map(node => `${found.id}: ${node.html.slice(0, 200)}`))"""


def axe_script():
    """Fetched once into `out`. Skips the test where that cannot be done."""
    archive = ROOT / "out" / f"axe-core-{VERSION}.tgz"
    if not archive.exists():
        if not (npm := shutil.which("npm")):
            pytest.skip("npm is not installed, and axe-core comes from it")
        archive.parent.mkdir(exist_ok=True)
        command = [npm, "pack", f"axe-core@{VERSION}", "--fetch-retries=0", "--fetch-timeout=30000"]
        done = subprocess.run(command, cwd=archive.parent, capture_output=True, text=True)
        if done.returncode:
            pytest.skip(f"npm could not fetch axe-core: {done.stderr[-200:]}")
    with tarfile.open(archive) as package:
        return package.extractfile("package/axe.min.js").read().decode()


def grave_findings(page, script):
    """The serious and the critical ones."""
    if not page.evaluate("'axe' in window"):
        page.evaluate(f"() => {{ {script} \n}}")
    return page.evaluate(GRAVE)
