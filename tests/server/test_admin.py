"""The users' page, and the warning on links that growers cannot reach."""

import pytest

from irrigation.server.links import reach_warning
from irrigation.store import Role
from tests.server.support import PASSWORD, signed_in, try_signing_in


@pytest.mark.parametrize(
    ("hosts", "words"),
    [
        (("localhost:8050", "127.0.0.1", "[::1]:8050", "app.localhost"), "only on this computer"),
        (("192.168.1.20:8050", "10.0.0.5", "oficina", "oficina.local"), "only on this office's network"),
        (("riego.example.org",), "None"),
    ],
)
def test_an_address_that_growers_cannot_reach_is_warned_of(hosts, words):
    assert all(words in str(reach_warning(f"http://{host}/")) for host in hosts)


def test_a_manager_adds_promotes_and_removes_a_user(app, store, manager):
    def post(action, **fields):
        return manager.post("/admin/users", data={"action": action, "name": "eva", **fields}).status_code

    assert post("add", password="short") == 422
    assert post("add", password="a first password") == post("password", password=PASSWORD) == 303
    assert store.users.list()[0].role == Role.VIEWER and try_signing_in(app.test_client(), "eva").status_code == 303
    assert post("role", role="manager") == 303 and store.users.list()[0].role == Role.MANAGER
    assert post("remove") == 303 and [user.name for user in store.users.list()] == ["manager"]


@pytest.mark.parametrize("name", ["manager", " MANAGER "])
@pytest.mark.parametrize("action", ["remove", "role"])
def test_a_manager_cannot_remove_or_demote_themselves(store, manager, action, name):
    assert manager.post("/admin/users", data={"action": action, "name": name, "role": "viewer"}).status_code == 422
    assert [user.role for user in store.users.list()] == [Role.MANAGER]


def test_a_viewer_neither_sees_nor_changes_users(app):
    viewer = signed_in(app, "viewer")
    change = {"action": "role", "name": "viewer", "role": "manager"}
    assert (viewer.get("/admin/users").status_code, viewer.post("/admin/users", data=change).status_code) == (403, 403)
