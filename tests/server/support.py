"""Signing in, and real servers on loopback."""

import os
import re
import shutil
import subprocess
import sys
from contextlib import contextmanager, suppress
from pathlib import Path

import psutil
import requests

from irrigation.district import SolverSettings
from irrigation.district.synthetic import generate
from irrigation.store import Role
from tests.store.support import DAY, eventually, free_port, lacking

ROOT = Path(__file__).parents[2]
PASSWORD = "contraseña de prueba"
OWN_VARIABLES = ("DATABASE_URL", "REDIS_URL", "SECRET_KEY", "PORT", "WEB_CONCURRENCY", "IRRIGATION_")


def csrf_field(html):
    return re.search(r'name="csrf_token" value="([^"]+)"', html)[1]


def try_signing_in(client, name, password=PASSWORD, path="/login", **options):
    token = csrf_field(client.get("/login", **options).text)
    return client.post(path, data={"name": name, "password": password, "csrf_token": token}, **options)


def signed_in(app, role):
    """A client that sends its CSRF token as Dash does."""
    app.extensions["irrigation"].store.users.add(str(role), PASSWORD, Role(role))
    client = app.test_client()
    assert try_signing_in(client, role).status_code == 303
    client.environ_base["HTTP_X_CSRFTOKEN"] = client.get_cookie("_csrf_token").value
    return client


def add_long_solve(store, seed=0):
    """A scenario whose solve finds a valid schedule at once, and then goes on until it is stopped."""
    district = generate(hydrants=500, sectors=1, family="early", seed=seed)
    owner = store.districts.create("Long", district)
    return store.scenarios.create(owner.id, "Long", DAY, solver=SolverSettings(time_limit=600, gap=0, workers=1))


class Program:
    """A process of the test's own, with its output in a file."""

    def __init__(self, command, log, folder=ROOT, **variables):
        environment = {name: value for name, value in os.environ.items() if not name.startswith(OWN_VARIABLES)}
        environment |= {"LANGUAGE": "en", "PATH": f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"}
        self._log = log
        with log.open("w") as output:
            self.process = psutil.Popen(
                command, cwd=folder, env=environment | variables, stdout=output, stderr=subprocess.STDOUT
            )

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.kill(with_children=True)

    def log(self):
        return self._log.read_text(errors="replace")

    def kill(self, with_children=False):
        with suppress(psutil.NoSuchProcess):
            for process in [self.process, *(self.process.children(recursive=True) if with_children else ())]:
                with suppress(psutil.NoSuchProcess):
                    process.kill()
        self.process.wait()

    def wait_until_healthy(self, port):
        self.url = f"http://127.0.0.1:{port}"
        self.http = requests.Session()
        self.http.trust_env = False

        def healthy():
            assert self.process.poll() is None, self.log()
            with suppress(requests.RequestException):
                return self.http.get(f"{self.url}/healthz", timeout=30).ok

        eventually(healthy)


@contextmanager
def serving(data_dir, *flags, **variables):
    port = free_port()
    command = [sys.executable, "-m", "irrigation", "serve", "--port", str(port), "--data-dir", str(data_dir), *flags]
    with Program(command, data_dir.parent / f"server-{port}.log", **{"IRRIGATION_SOLVES": "1"} | variables) as server:
        server.wait_until_healthy(port)
        yield server


@contextmanager
def process_type(name, folder, **variables):
    """A line of the Procfile, with its data in the subfolder of that name. A variable that is None is left unset."""
    lines = dict(line.split(": ", 1) for line in (ROOT / "Procfile").read_text().splitlines())
    port = free_port()
    own = {"PORT": str(port), "IRRIGATION_BIND": "127.0.0.1", "IRRIGATION_DATA_DIR": str(folder / name)}
    few = {"WEB_CONCURRENCY": "2", "IRRIGATION_SOLVES": "1"}
    given = {key: value for key, value in (own | few | variables).items() if value is not None}
    with Program(["sh", "-c", f"exec {lines[name]}"], folder / f"{name}.log", **given) as program:
        if name == "web":
            program.wait_until_healthy(port)
        yield program


@contextmanager
def running_redis(folder, port):
    if not shutil.which("redis-server"):
        lacking("Redis (the package redis-server)")
    try:
        import celery  # noqa: F401
    except ImportError:
        lacking("Celery")
    command = ["redis-server", "--bind", "127.0.0.1", "--port", str(port), "--save", "", "--dir", str(folder)]
    with Program(command, folder / "redis.log") as redis:
        eventually(lambda: "Ready to accept" in redis.log())
        yield redis
