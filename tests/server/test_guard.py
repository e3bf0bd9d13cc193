import gzip
import logging
from contextlib import closing, contextmanager
from dataclasses import replace
from datetime import timedelta

import pytest

from irrigation.config import ServerConfig
from irrigation.dashboard import access
from irrigation.server.application import create_server
from irrigation.store import Refused, Role, users
from irrigation.store.repository import now
from tests.server.support import PASSWORD, signed_in, try_signing_in
from tests.store.support import add_scenario, contents


@contextmanager
def server_with(config, **changes):
    server = create_server(replace(config, **changes))
    with closing(server.extensions["irrigation"]):
        yield server


@pytest.mark.parametrize(
    ("headers", "status"),
    [
        ({}, 200),
        ({"Host": "127.0.0.1:8050", "Origin": "http://127.0.0.1:8050"}, 200),
        ({"Host": "[::1]:8050"}, 200),
        ({"Host": "example.test"}, 400),
        ({"Host": "localhost.example.test"}, 400),
        ({"Host": "127.0.0.1.example.test"}, 400),
        ({"X-Forwarded-For": "192.0.2.1"}, 400),
        ({"Origin": "http://example.test"}, 403),
        ({"Origin": "http://localhost:9999"}, 403),
        ({"Origin": "null"}, 403),
        ({"Sec-Fetch-Site": "cross-site"}, 403),
    ],
)
def test_a_laptop_needs_no_login_but_refuses_foreign_hosts_and_origins(config, headers, status):
    with server_with(config, login_required=False) as app:
        assert app.test_client().post("/admin/tokens", data={"name": "x"}, headers=headers).status_code == status
        assert len(app.extensions["irrigation"].store.api_tokens.list()) == (status == 200)


def test_without_logins_no_other_computer_is_served(config):
    with server_with(config, login_required=False) as app:
        assert app.test_client().get("/admin", environ_base={"REMOTE_ADDR": "192.0.2.1"}).status_code == 400


def test_a_server_answers_only_to_its_listed_names(config):
    with server_with(config, hosts=("riego.test",)) as app:
        client = app.test_client()
        assert client.get("/admin", base_url="http://riego.test:81").status_code == 302
        assert client.get("/admin", base_url="http://other.test").status_code == 400
        assert client.get("/healthz", base_url="http://other.test").json == {"status": "ok"}


def test_without_an_account_it_explains_and_shows_no_data(app, store):
    add_scenario(store)
    answer = app.test_client().get("/admin", follow_redirects=True)
    assert "irrigation user add" in answer.text
    assert "Vega Baja" not in answer.text


def test_signing_in_leads_back_to_the_page_but_never_to_another_site(app, store):
    store.users.add("Oficina", PASSWORD, Role.MANAGER)
    login = app.test_client().get("/admin/history?before=9").location
    assert try_signing_in(app.test_client(), " OFICINA", path=login).location == "/admin/history?before=9"
    for target in ("//example.test", "/\\example.test", "https://example.test", "/%09/example.test"):
        assert try_signing_in(app.test_client(), "oficina", path=f"/login?next={target}").location == "/"


def test_secrets_are_stored_only_as_hashes(store, manager):
    token, login = store.api_tokens.create("SCADA", Role.VIEWER), store.users.log_in("manager", PASSWORD, "")
    stored = repr(contents(store))
    assert "scrypt:" in stored
    assert not any(secret in stored for secret in (PASSWORD, token, login))


def test_each_installation_has_a_secret_key_of_its_own(app, config, tmp_path, monkeypatch):
    with server_with(config) as same, server_with(config, data_dir=tmp_path / "other") as other:
        assert same.secret_key == app.secret_key != other.secret_key
    monkeypatch.setenv("SECRET_KEY", "short")
    with pytest.raises(Refused, match="32 characters"):
        ServerConfig.from_environment()


def test_behind_an_https_proxy_cookies_are_secure(config):
    with server_with(config, proxies=1) as app:
        app.extensions["irrigation"].store.users.add("office", PASSWORD, Role.MANAGER)
        answer = try_signing_in(app.test_client(), "office", headers={"X-Forwarded-Proto": "https"})
    (cookie,) = (value for value in answer.headers.getlist("Set-Cookie") if value.startswith("irrigation="))
    assert {"Secure", "HttpOnly", "SameSite=Lax"} <= set(cookie.split("; "))
    assert "max-age" in answer.headers["Strict-Transport-Security"]


def test_every_answer_carries_the_security_headers(app, manager):
    for answer in (manager.get("/admin"), manager.get("/absent"), app.test_client().get("/api/v1/districts")):
        assert "script-src 'self';" in answer.headers["Content-Security-Policy"]
        assert (answer.headers["X-Content-Type-Options"], answer.headers["Cache-Control"]) == ("nosniff", "no-store")


def test_a_post_needs_the_csrf_token_of_its_own_login(app, store, manager):
    foreign = signed_in(app, "viewer").get_cookie("_csrf_token").value
    for token in ("", "made up", foreign):
        sent = manager.post("/admin/tokens", data={"name": "x"}, environ_overrides={"HTTP_X_CSRFTOKEN": token})
        assert sent.status_code == 400
    assert app.test_client().post("/login", data={"name": "manager", "password": PASSWORD}).status_code == 400
    assert store.api_tokens.list() == []


def test_guessing_is_throttled_without_locking_out_other_places(app, store, monkeypatch):
    store.users.add("office", PASSWORD, Role.MANAGER)
    guesses = [try_signing_in(app.test_client(), "office", "wrong").status_code for _ in range(6)]
    assert guesses == [401] * 5 + [429]
    assert try_signing_in(app.test_client(), "office", headers={"X-Forwarded-For": "192.0.2.9"}).status_code == 429
    assert try_signing_in(app.test_client(), "office", environ_base={"REMOTE_ADDR": "192.0.2.9"}).status_code == 303
    monkeypatch.setattr(users, "now", lambda: now() + timedelta(minutes=16))
    assert try_signing_in(app.test_client(), "office").status_code == 303


def test_guessing_many_names_from_one_place_is_throttled(app, manager, monkeypatch):
    monkeypatch.setattr(users, "PER_ADDRESS", 2)
    assert [try_signing_in(app.test_client(), name).status_code for name in ("a", "b\0", "c")] == [401, 401, 429]


@pytest.mark.parametrize("ending", ["signing out", "a new password", "removal", "age"])
def test_a_copied_cookie_dies_with_its_login(app, store, manager, monkeypatch, ending):
    copy = app.test_client()
    copy.set_cookie("irrigation", manager.get_cookie("irrigation").value)
    assert copy.get("/admin").status_code == 200
    {
        "signing out": lambda: manager.post("/logout"),
        "a new password": lambda: store.users.set_password("manager", "another long one"),
        "removal": lambda: store.users.remove("manager"),
        "age": lambda: monkeypatch.setattr(users, "now", lambda: now() + timedelta(days=31)),
    }[ending]()
    assert copy.get("/admin").status_code == 302


def test_a_change_of_role_holds_from_the_next_request(store, manager):
    store.users.set_role("manager", Role.VIEWER)
    assert manager.get("/admin").status_code == 403


def test_a_route_that_is_not_marked_can_write_for_nobody(app, store):
    app.add_url_rule("/forgetful", view_func=lambda: access.store().api_tokens.create("x", Role.MANAGER))
    assert signed_in(app, "manager").get("/forgetful").status_code == 403
    assert store.api_tokens.list() == []


def test_large_and_compressed_requests_are_refused(app, manager):
    assert app.test_client().post("/login", data={"name": "x" * 100_000}).status_code == 413
    packed = {"data": gzip.compress(b"name=x"), "headers": {"Content-Encoding": "gzip"}}
    assert manager.post("/admin/tokens", **packed).status_code == 415


def test_a_crash_shows_no_detail_and_the_log_no_token(app, store, caplog):
    app.add_url_rule("/crash", view_func=access.public(lambda: {}["private detail"]))
    add_scenario(store)
    store.grower_links.create(1, [("Grower 0412", "")])
    token = store.grower_links.list(1)[0].token
    with caplog.at_level(logging.INFO, "irrigation"):
        answer = app.test_client().get("/crash")
        app.test_client().get(f"/grower/{token}/turns.ics")
    assert (answer.status_code, "private detail" in answer.text) == (500, False)
    assert "private detail" in caplog.text
    assert "GET /grower/-/turns.ics 200" in caplog.text
    assert token not in caplog.text
