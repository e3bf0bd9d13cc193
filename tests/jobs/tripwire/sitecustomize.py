"""On PYTHONPATH, this kills a process in mid-transaction: just after the statement named in the file TRIPWIRE."""

import os
from contextlib import suppress
from pathlib import Path

import psutil
from sqlalchemy import Engine, event


@event.listens_for(Engine, "after_cursor_execute")
def die_at_the_tripwire(_connection, _cursor, statement, *_):
    wire = Path(os.environ["TRIPWIRE"])
    with suppress(FileNotFoundError):
        if statement.startswith(wire.read_text() or "nothing yet"):
            wire.unlink()
            psutil.Process().kill()
