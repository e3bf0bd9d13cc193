"""The examples of release 105ad20's manual, copied into `manual/` page by page, run as they were printed.

Only the solves of hard days are given less time, since most of them would use all that they are given.
"""

import io
import json
import re
import shlex
from pathlib import Path

import pytest

import irrigation
from irrigation.cli import build_parser, main
from irrigation.files import Upload, read
from tests.released.surface import columns_of
from tests.store.support import running_postgresql

MANUAL = Path(__file__).with_name("manual")
NOT_RUN = {  # (page, block), with the reason
    ("README", 0): "make installs everything and runs these very tests; its targets are looked for",
    ("README", 1): "the installer for Windows; its files are looked for, and its command is parsed",
    ("command-line", 1): "a synopsis; its flags are looked for",
    ("command-line", 2): "a synopsis; its flags are looked for",
    ("command-line", 3): "a synopsis; its flags are looked for",
    ("command-line", 4): "a synopsis; its flags are looked for",
    ("server", 1): "a configuration of nginx; tests/server/test_guard.py sends its headers",
}
MAY_GO_SHORT = ("--demand-multiplier 2", "--budget-percent", "irrigation replan")  # and so exit with 3
NETWORK = """[JUNCTIONS]\nA 10 5\nB {elevation} 5\nC 11 5\n[RESERVOIRS]\nR 60
[PIPES]\n1 R A 100 150 130\n2 A B 100 100 130\n3 B C 100 100 130\n4 C A 100 100 130\n[OPTIONS]\nUnits LPS\n[END]\n"""


def blocks(page):
    text = (MANUAL / f"{page}.txt").read_text(encoding="utf-8")
    return re.findall(r"^```(\w*)\n(.*?)^```", text, re.DOTALL | re.MULTILINE)


def command(line):
    program, *arguments = shlex.split(line, comments=True)
    assert program == "irrigation"
    assert main(arguments) in ((0, 3) if any(word in line for word in MAY_GO_SHORT) else (0,)), line


def run(page, *numbers, **names):
    """Returns the names that the Python blocks made."""
    for language, text in (blocks(page)[number] for number in numbers):
        if page == "hard-days":
            text = re.sub(r"time_limit=[\d.]+", "time_limit=0.1", text)
            text = re.sub(r"^irrigation (?!generate).*", r"\g<0> --time-limit 0.1", text, flags=re.MULTILINE)
        if language == "python":
            exec(compile(text, f"{page}.md", "exec"), names)
        else:
            for line in text.splitlines():
                command(line)
    return names


@pytest.fixture(autouse=True)
def empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("LANGUAGE", "en")
    for variable in ("DATABASE_URL", "REDIS_URL", "IRRIGATION_DATA_DIR"):
        monkeypatch.setenv(variable, "")


def test_every_block_is_run_or_has_its_reason():
    ran = {"README": [2], "api": [0, 1], "command-line": [0], "epanet": [0, 1, 2], "exports": [0, 1]}
    ran |= {"file-formats": [0, 1], "hard-days": range(16), "library": [0, 1], "server": [0, 2, 3]}
    ran |= {"synthetic-districts": [0]}
    printed = {(page.stem, at) for page in MANUAL.iterdir() for at in range(len(blocks(page.stem)))}
    assert printed - {(page, at) for page, numbers in ran.items() for at in numbers} == set(NOT_RUN)


def test_what_cannot_be_run_still_names_things_that_exist(capsys):
    root = Path(__file__).parents[2]
    for target in re.findall(r"^make (\w+)", blocks("README")[0][1], re.MULTILINE):
        assert f"\n{target}:" in (root / "Makefile").read_text(encoding="utf-8")
    assert (root / "requirements.txt").exists() and (root / "tests" / "install_browser.py").exists()
    assert build_parser().parse_args(["serve"]).handler
    for _, text in blocks("command-line")[1:]:
        for synopsis in text.split("irrigation ")[1:]:
            with pytest.raises(SystemExit):
                main([synopsis.split()[0], "--help"])
            assert set(re.findall(r"--[\w-]+", synopsis)) <= set(re.findall(r"--[\w-]+", capsys.readouterr().out))


def test_the_first_commands_and_the_exports():
    run("README", 2)
    assert json.loads(Path("today/summary.json").read_text())["status"] == "optimal"
    Path("district.xlsx").unlink()
    run("command-line", 0)
    run("exports", 0)
    assert next(Path("today").glob("*.pdf")).read_bytes().startswith(b"%PDF")
    assert b"BEGIN:VEVENT" in next(Path().glob("*.ics")).read_bytes()
    header = next(Path("today").glob("*-scada.csv")).read_text(encoding="utf-8-sig").splitlines()[0]
    assert header.startswith(blocks("exports")[1][1].splitlines()[0])


def test_the_library():
    command("irrigation generate district --hydrants 40")
    names = run("library", 0)
    assert names["result"].valid and len(Path("schedule.csv").read_text().splitlines()) == 41
    names = run("library", 1, **names)
    assert names["result"].valid and names["points"]


def test_a_synthetic_district():
    names = run("synthetic-districts", 0)
    assert names["result"].valid and len(irrigation.read("synthetic.xlsx").requests) == 500


def test_epanet(capsys):
    Path("network.inp").write_text(NETWORK.format(elevation=12.5))
    run("epanet", 0)
    capsys.readouterr()
    run("epanet", 2, result=irrigation.solve(irrigation.read("network.inp"), time_limit=0.5))
    assert "EPANET" in capsys.readouterr().out
    with pytest.raises(irrigation.InputError) as refused:
        read([Upload("net.inp", NETWORK.format(elevation="12,5").encode())])
    assert str(refused.value.problems[0]) == blocks("epanet")[1][1].strip()


def test_the_example_tables():
    district = read([Upload(f"{at}.csv", table.encode()) for at, (_, table) in enumerate(blocks("file-formats"))])
    settings = district.settings
    assert [request.hydrant for request in district.requests] == ["H1"]
    assert (settings.first_hour, settings.tariff_per_kwh[:2]) == (6.5, (0.09, 0.15))
    assert settings.sector_budgets_m3 == {"S1": 1200}


def test_the_commands_for_hard_days(recorded):
    run("hard-days", *range(0, 16, 2))
    now = {}
    for path in Path().rglob("*.*"):
        now |= columns_of(path.as_posix(), path.read_bytes())
    points = [table for table in now if table.startswith("curve/point-")]
    for table, columns in recorded("written.json").items():
        if table.startswith("curve/point-") and table not in now:  # how many points a curve has depends on the clock
            table = next(point for point in points if Path(point).name == Path(table).name)
        assert [column for column in now[table] if column in columns] == columns, table


def test_the_library_for_hard_days():
    command(blocks("hard-days")[0][1].splitlines()[0])
    names = run("hard-days", *range(1, 16, 2))
    assert all(result.valid for result in (names["today"], names["short"], names["mended"], names["noon"].result))
    assert len(names["week"].days) == 7 and len(names["explanations"]) == len(names["short"].unserved)


def test_accounts_and_backups(monkeypatch, capsys):
    monkeypatch.setattr("sys.stdin", io.StringIO("a password for the tests\n" * 3))
    run("server", 0, 3)
    capsys.readouterr()
    command("irrigation user list")
    assert capsys.readouterr().out == "office\tmanager\n"


def test_moving_to_postgresql(monkeypatch, capsys, unpack, tmp_path):
    """With the test's own server in the place of the page's made-up address."""
    back_up, _export, restore = blocks("server")[2][1].splitlines()
    (tmp_path / "irrigation-data").mkdir()
    unpack("irrigation.sqlite3", tmp_path / "irrigation-data")
    command(back_up)
    with running_postgresql() as new_database:
        monkeypatch.setenv("DATABASE_URL", new_database())
        command(restore)
        capsys.readouterr()
        command("irrigation user list")
    assert sorted(capsys.readouterr().out.splitlines()) == ["gatekeeper\tviewer", "office\tmanager"]
