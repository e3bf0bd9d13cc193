"""How the server and its solver processes are set up, from the environment and the command line."""

from __future__ import annotations

import logging
import math
import os
import sys
from contextlib import suppress
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from irrigation.language import Message
from irrigation.scheduling.deadline import usable_cores
from irrigation.store import Refused, Store

DEFAULT_DATA_DIR = "irrigation-data"
MIN_SECRET_LENGTH = 32
DAILY_BACKUPS = 14
CGROUP = Path("/sys/fs/cgroup")
CPU_QUOTA_FILES = (("cpu.max",), ("cpu/cpu.cfs_quota_us", "cpu/cpu.cfs_period_us"))  # cgroups version 2, and 1


def allowed_cores() -> int:
    """A container sees all of its host's cores, however few its CPU quota lets it use."""
    for names in CPU_QUOTA_FILES:
        with suppress(OSError, ValueError):  # there is no such file, or it says "max"
            quota_us, period_us = map(int, " ".join((CGROUP / name).read_text() for name in names).split())
            if quota_us > 0:
                return min(usable_cores(), math.ceil(quota_us / period_us))
    return usable_cores()


@dataclass(frozen=True)
class ServerConfig:
    data_dir: Path = Path(DEFAULT_DATA_DIR)
    login_required: bool = False
    database_url: str | None = field(default=None, repr=False)
    redis_url: str | None = field(default=None, repr=False)
    secret_key: str | None = field(default=None, repr=False)  # else one is made, and kept with the data
    hosts: tuple[str, ...] = ()  # with logins: the only names to answer to, if any are given
    proxies: int = 0  # how many reverse proxies stand in front, whose X-Forwarded headers are believed
    solves: int = field(default_factory=allowed_cores)  # at once; more wait in the queue
    demo: bool = True
    daily_backups: int = DAILY_BACKUPS  # how many are kept; with 0, none is made

    @classmethod
    def from_environment(cls, **given: Any) -> ServerConfig:
        """What is given, unless it is None, overrides the environment."""
        variable = os.environ.get
        config = cls(
            data_dir=Path(variable("IRRIGATION_DATA_DIR") or DEFAULT_DATA_DIR),
            database_url=variable("DATABASE_URL") or None,
            redis_url=variable("REDIS_URL") or None,
            secret_key=variable("SECRET_KEY") or None,
            hosts=tuple(variable("IRRIGATION_HOSTS", "").lower().replace(",", " ").split()),
            proxies=whole_number_from("IRRIGATION_PROXIES", default=0, least=0),
            solves=whole_number_from("IRRIGATION_SOLVES", default=allowed_cores(), least=1),
            daily_backups=whole_number_from("IRRIGATION_BACKUPS", default=DAILY_BACKUPS, least=0),
        )
        if config.secret_key and len(config.secret_key) < MIN_SECRET_LENGTH:
            raise Refused(Message("SECRET_KEY needs at least {least} characters.", least=MIN_SECRET_LENGTH))
        return replace(config, **{name: value for name, value in given.items() if value is not None})

    def open_store(self) -> Store:
        return Store.open(self.data_dir, self.database_url)

    def storage_variables(self) -> dict[str, str]:
        """The environment in which another process finds the same data."""
        return {"IRRIGATION_DATA_DIR": str(Path(self.data_dir).resolve()), "DATABASE_URL": self.database_url or ""}


def whole_number_from(variable: str, default: int, least: int) -> int:
    text = os.environ.get(variable) or str(default)
    if not text.isdecimal() or int(text) < least:
        raise Refused(Message("{variable} must be a whole number, {least} or more.", variable=variable, least=least))
    return int(text)


def start_logging() -> None:
    """One plain line for each event, on standard error."""
    logging.basicConfig(stream=sys.stderr, format="%(asctime)s %(levelname)s %(message)s", datefmt="%Y-%m-%d %H:%M:%S")
    logging.getLogger("irrigation").setLevel(logging.INFO)
    logging.getLogger("waitress.queue").setLevel(logging.ERROR)  # it warns whenever a page loads its scripts at once
