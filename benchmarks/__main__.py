"""Every figure of docs/benchmarks.md, in about 45 minutes: `python -m benchmarks [SCRIPT ...]`, or `make bench`."""

from __future__ import annotations

import subprocess
import sys

from benchmarks.cases import SHARED
from benchmarks.measure import ROOT
from benchmarks.rows import INSTALLED

SCRIPTS = {
    "server": (),
    "load": (),
    "hard_days": (str(SHARED / "days" / "clock"),),
    "epanet_days": ("time_limits",),
    "gantt": (),
    "first_visit": (),
    "targets": ("against_release",),
    "stock_solvers": (),
    "clock_days": (),
    "pumping": ("--long", "120", "sample", "flat-no-sun", "four-stations"),
}


def main() -> int:
    """1 if a target is missed."""
    missed = False
    for name in sys.argv[1:] or SCRIPTS:
        print(f"\n## {name}\n", flush=True)
        command = [sys.executable, "-m", f"benchmarks.{name}", *SCRIPTS.get(name, ())]
        missed |= subprocess.run(command, cwd=ROOT, env=INSTALLED).returncode != 0
    return int(missed)


if __name__ == "__main__":
    sys.exit(main())
