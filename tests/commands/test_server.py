import io
import os
import socket
from contextlib import closing
from queue import SimpleQueue
from types import SimpleNamespace

import pytest

from irrigation.cli import main
from irrigation.server.application import create_server
from irrigation.store import Store
from tests.server.support import OWN_VARIABLES, PASSWORD
from tests.store.support import add_scenario


@pytest.fixture
def run(tmp_path, monkeypatch, capsys):
    for name in [name for name in os.environ if name.startswith(OWN_VARIABLES)]:
        monkeypatch.delenv(name)

    def command(*words, typed=PASSWORD):
        monkeypatch.setattr("sys.stdin", io.StringIO(f"{typed}\n"))
        status = main([*map(str, words), "--data-dir", str(tmp_path / "data"), "--language", "en"])
        return status, "".join(capsys.readouterr())

    return command


def test_the_first_account_is_a_manager_and_later_ones_are_viewers(run, tmp_path):
    assert [run("user", "add", name)[0] for name in ("office", "guard", "Office")] == [0, 0, 2]
    assert run("user", "list") == (0, "guard\tviewer\noffice\tmanager\n")
    run("user", "role", "guard", "manager")
    run("user", "password", "guard", typed="another password")
    run("user", "remove", "office")
    assert run("user") == (0, "guard\tmanager\n")
    with closing(Store.open(tmp_path / "data")) as store:
        assert store.users.log_in("guard", "another password", "")


def test_a_short_password_is_refused(run):
    assert run("user", "add", "office", typed="short") == (2, "A password needs at least 10 characters.\n")


def test_backup_and_restore_work_while_the_data_is_open(run, tmp_path):
    with closing(Store.open(tmp_path / "data")) as store:
        scenario = add_scenario(store)
        assert run("backup", tmp_path / "copy")[0] == 0
        store.scenarios.rename(scenario.id, "A mistake")
        status, said = run("restore", tmp_path / "copy")
        assert (status, "before-restore" in said, store.scenarios.get(scenario.id).name) == (0, True, "Monday plan")
        assert run("restore", tmp_path / "absent")[0] == 2


def test_a_mistyped_folder_gives_no_empty_backup(run, tmp_path):
    status, said = run("backup")
    assert (status, "There is no data" in said, list(tmp_path.iterdir())) == (2, True, [])


@pytest.mark.parametrize(
    ("flags", "required"),
    [
        ((), False),
        (("--host", "::1"), False),
        (("--login",), True),
        (("--host", "0.0.0.0"), True),
        (("--host", ""), True),
    ],
)
def test_only_loopback_is_served_without_logins(run, monkeypatch, flags, required):
    served = []
    monkeypatch.setattr("irrigation.server.serving.serve", lambda config, *_: served.append(config))
    run("serve", *flags)
    assert [config.login_required for config in served] == [required]


def test_a_port_that_is_taken_is_explained(run):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        port = taken.getsockname()[1]
        status, said = run("serve", "--port", port)
    assert status == 2 and "Try another --port" in said and f"already running, open http://127.0.0.1:{port}/" in said


@pytest.mark.parametrize("flags", [[], ["--open"]])
def test_the_browser_opens_only_when_asked(run, monkeypatch, flags):
    opened = SimpleQueue()
    monkeypatch.setattr("webbrowser.open", opened.put)
    monkeypatch.setattr("irrigation.server.serving.create_app", create_server)
    monkeypatch.setattr("waitress.create_server", lambda *_, **__: SimpleNamespace(run=lambda: None))
    monkeypatch.setattr("signal.signal", lambda *_: None)
    status, said = run("serve", "--port", 0, *flags)
    assert status == 0 and (f"Open {opened.get(timeout=5)} in" in said if flags else opened.empty())


@pytest.mark.parametrize(
    ("command", "variable", "value"),
    [
        ("backup", "DATABASE_URL", "mysql://127.0.0.1/x"),
        ("worker", "REDIS_URL", ""),
        ("worker", "REDIS_URL", "nonsense"),
        ("serve", "IRRIGATION_SOLVES", "0"),
        ("serve", "PORT", "http"),
    ],
)
def test_a_wrong_variable_is_named(run, monkeypatch, command, variable, value):
    monkeypatch.setenv(variable, value)
    status, said = run(command)
    assert (status, variable in said) == (2, True)
