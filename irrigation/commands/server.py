"""The commands that run a server and look after its data: serve, worker, user, backup and restore."""

from __future__ import annotations

import argparse
import getpass
import sys
from collections.abc import Callable, Iterator
from contextlib import closing, contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Any

from irrigation.commands.console import say
from irrigation.commands.parser import Parser, add_command
from irrigation.district import refusal
from irrigation.language import Message

if TYPE_CHECKING:
    from irrigation.config import ServerConfig
    from irrigation.store import Store

DEFAULT_PORT = 8050
ROLES = ("manager", "viewer")


def register(subparsers: Any) -> None:
    parser = _command(subparsers, "serve", Message("Serve the dashboard."), _serve)
    help = Message("The address to listen on. Any but this computer's own requires logins.")
    parser.add_argument("--host", default="127.0.0.1", help=help)
    parser.add_argument("--port", type=int, help=Message("By default PORT, or else 8050. With 0, any free port."))
    help = Message("Require logins on this computer's own address too, as behind a reverse proxy.")
    parser.add_argument("--login", action="store_true", help=help)
    parser.add_argument("--open", action="store_true", help=Message("Open the dashboard in the browser."))

    _command(subparsers, "worker", Message("Carry out the solves that a server sends through REDIS_URL."), _work)

    accounts = _command(subparsers, "user", Message("List the accounts, or change them."), _list_users)
    _register_user_commands(accounts.add_subparsers(metavar="ACTION"))

    parser = _command(subparsers, "backup", Message("Copy all data to one file. The server may be running."), _back_up)
    help = Message("By default, a dated file in the data folder, under backups.")
    parser.add_argument("file", metavar="FILE", type=Path, nargs="?", help=help)

    about = Message("Replace all data with a backup, after backing it up. The server may be running.")
    _command(subparsers, "restore", about, _restore).add_argument("file", metavar="FILE", type=Path)


def _register_user_commands(actions: Any) -> None:
    add = _command(actions, "add", Message("Make an account."), _add_user)
    password = _command(actions, "password", Message("Set a new password, and log the user out."), _set_password)
    role = _command(actions, "role", Message("Change what a user may do."), _set_role)
    remove = _command(actions, "remove", Message("Remove an account."), _remove_user)
    _command(actions, "list", Message("List the accounts."), _list_users)
    for parser in (add, password, role, remove):
        parser.add_argument("name", metavar="NAME")
    help = Message("A manager edits, solves and publishes; a viewer reads. By default, only the first is a manager.")
    add.add_argument("--role", choices=ROLES, help=help)
    role.add_argument("role", choices=ROLES)


def _command(subparsers: Any, name: str, about: Message, work: Callable[[argparse.Namespace], None]) -> Parser:
    def handler(args: argparse.Namespace) -> None:
        from irrigation.store import StoreError

        try:
            work(args)
        except StoreError as error:
            raise refusal(error.message) from error

    parser = add_command(subparsers, name, about, handler)
    help = Message("Where the data is kept. By default IRRIGATION_DATA_DIR, or else irrigation-data.")
    parser.add_argument("--data-dir", metavar="DIR", type=Path, default=argparse.SUPPRESS, help=help)
    return parser


def _config(args: argparse.Namespace, **given: Any) -> ServerConfig:
    from irrigation.config import ServerConfig, start_logging

    start_logging()
    return ServerConfig.from_environment(data_dir=getattr(args, "data_dir", None), **given)


@contextmanager
def _store(args: argparse.Namespace, create: bool = False) -> Iterator[Store]:
    """A mistyped folder must not pass for an empty one."""
    from irrigation.store import Refused
    from irrigation.store.database import FILE_NAME

    config = _config(args)
    if not (create or config.database_url or (config.data_dir / FILE_NAME).exists()):
        folder = str(config.data_dir.resolve())
        raise Refused(Message("There is no data in {folder}. Name the server's folder with --data-dir.", folder=folder))
    with closing(config.open_store()) as store:
        yield store.acting_as("command line")


def _serve(args: argparse.Namespace) -> None:
    from irrigation.config import whole_number_from
    from irrigation.server.guard import is_loopback
    from irrigation.server.serving import serve

    def tell(message: Message) -> None:
        say(message, args.language)
        sys.stdout.flush()

    port = whole_number_from("PORT", DEFAULT_PORT, least=0) if args.port is None else args.port
    config = _config(args, login_required=args.login or not is_loopback(args.host))
    serve(config, args.host, port, tell, args.open)


def _work(args: argparse.Namespace) -> None:
    from irrigation.jobs.remote import serve_as_worker

    serve_as_worker(_config(args))


def _add_user(args: argparse.Namespace) -> None:
    from irrigation.store import Role

    password = _ask_password(args.language)
    with _store(args, create=True) as store:
        user = store.users.add(args.name, password, Role(args.role or ROLES[bool(store.users.list())]))
        place = str(store.data_dir) if store.database.is_sqlite else "DATABASE_URL"
    say(Message("Added {name} ({role}) to {place}.", name=user.name, role=user.role, place=place), args.language)


def _set_password(args: argparse.Namespace) -> None:
    with _store(args) as store:
        store.users.set_password(args.name, _ask_password(args.language))
    say(Message("{name} has a new password.", name=args.name), args.language)


def _set_role(args: argparse.Namespace) -> None:
    from irrigation.store import Role

    with _store(args) as store:
        store.users.set_role(args.name, Role(args.role))
    say(Message("{name} now has the role {role}.", name=args.name, role=args.role), args.language)


def _remove_user(args: argparse.Namespace) -> None:
    with _store(args) as store:
        store.users.remove(args.name)
    say(Message("The account {name} was removed.", name=args.name), args.language)


def _list_users(args: argparse.Namespace) -> None:
    with _store(args) as store:
        for user in store.users.list():
            print(f"{user.name}\t{user.role}")


def _ask_password(language: str) -> str:
    """Never as an argument, which other users of the computer could see. A script pipes it in."""
    if not sys.stdin.isatty():
        return sys.stdin.readline().rstrip("\r\n")
    password = getpass.getpass(Message("Password").render(language) + ": ")
    if password != getpass.getpass(Message("The same password again").render(language) + ": "):
        raise refusal(Message("The two passwords differ. Nothing was changed."))
    return password


def _back_up(args: argparse.Namespace) -> None:
    with _store(args) as store:
        say(Message("Backed up to {path}", path=str(store.back_up(args.file))), args.language)


def _restore(args: argparse.Namespace) -> None:
    with _store(args, create=True) as store:
        before = store.restore(args.file)
    say(Message("Restored. What was there before is kept in {path}", path=str(before)), args.language)
