"""Where EPANET has no wheel, the product is installed without it."""

import subprocess
import sys
from pathlib import Path

SCRIPT = """
import sys
sys.modules["epanet"] = None
import irrigation.planning, irrigation.server.application
from irrigation.cli import main
from irrigation.files.templates import example
from irrigation.rules import judge
assert judge(example("en"), {}).valid
sys.exit(main(["solve", sys.argv[1], "--out", sys.argv[2], "--language", "en"]))
"""
NETWORK = "[RESERVOIRS]\nR 50\n[JUNCTIONS]\nH 0 5\n[PIPES]\nP R H 10 100 130\n[OPTIONS]\nUNITS LPS\n"


def test_a_branched_network_is_judged_and_an_epanet_file_gets_a_plain_message(tmp_path):
    (tmp_path / "a.inp").write_text(NETWORK)
    command = [sys.executable, "-c", SCRIPT, tmp_path / "a.inp", tmp_path / "out"]
    done = subprocess.run(command, cwd=Path(__file__).parents[2], capture_output=True, text=True)
    assert (done.returncode, "This needs EPANET" in done.stderr, "Traceback" in done.stderr) == (2, True, False)
