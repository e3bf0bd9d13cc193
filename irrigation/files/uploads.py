"""From a path, a folder or a zip to the named bytes of each file."""

from __future__ import annotations

import io
import os
import struct
import zipfile
import zlib
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path, PurePosixPath
from typing import NamedTuple

from irrigation.district import InputError, refusal
from irrigation.files import limits
from irrigation.language import Message

SUFFIXES = (".csv", ".tsv", ".txt", ".xlsx", ".xlsm", ".xls", ".ods", ".inp")
ZIP_MARK = b"PK\x03\x04"
WORKBOOK_PARTS = ("xl/workbook.xml", "content.xml")


class Upload(NamedTuple):
    """A file held in memory."""

    name: str
    data: bytes

    @property
    def suffix(self) -> str:
        return PurePosixPath(self.name).suffix.lower()


Source = str | os.PathLike[str] | Upload | Sequence[Upload]


def name_of(source: Source) -> str:
    """The name of the folder or the file, without its ending."""
    if isinstance(source, str | os.PathLike):
        path = Path(os.path.abspath(source))
        return path.name if os.path.isdir(path) else path.stem
    uploads = [source] if isinstance(source, Upload) else source
    return PurePosixPath(uploads[0].name).stem if uploads else ""


def gather(source: Source) -> list[Upload]:
    """Every file that may hold a table, with zips opened. Nothing is unpacked to disk."""
    if isinstance(source, str | os.PathLike):
        uploads = _load(Path(source))
    else:
        uploads = [source] if isinstance(source, Upload) else list(source)
    limits.check_file_count(len(uploads), name_of(source))
    files: list[Upload] = []
    for upload in uploads:
        limits.check_file_size(len(upload.data), upload.name)
        files += _unzip(upload) if upload.data.startswith(ZIP_MARK) else [upload]
        limits.check_unpacked_size(sum(len(file.data) for file in files), upload.name)
    return files


@contextmanager
def open_zip(upload: Upload) -> Iterator[zipfile.ZipFile]:
    """Open a zip or a zipped workbook whose stated sizes are within the limits."""
    try:
        with zipfile.ZipFile(io.BytesIO(upload.data)) as archive:
            members = archive.infolist()
            limits.check_unpacked_size(sum(member.file_size for member in members), upload.name)
            if any(member.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED) for member in members):
                raise NotImplementedError  # the other methods cannot be stopped at a size
            yield archive
    except InputError:
        raise
    except (
        zipfile.BadZipFile,
        zlib.error,
        struct.error,
        OverflowError,
        RuntimeError,
        EOFError,
        OSError,
        ValueError,
    ) as error:
        raise unreadable(upload.name) from error


def unpack(archive: zipfile.ZipFile, member: zipfile.ZipInfo) -> bytes:
    """No more than the stated size is ever inflated, whatever the member really holds."""
    with archive.open(member) as file:
        return file.read(member.file_size + 1)


def unreadable(name: str) -> InputError:
    cause = Message("the file is damaged, has a password, or is not a table. Save it again as xlsx or CSV.")
    return refusal(cause, name)


def _load(path: Path) -> list[Upload]:
    try:
        paths = [path]
        if path.is_dir():
            paths = sorted(file for file in path.iterdir() if _may_hold_a_table(file.name) and file.is_file())
        limits.check_file_count(len(paths), path.name)
        limits.check_unpacked_size(sum(min(file.stat().st_size, limits.MAX_FILE_BYTES) for file in paths), path.name)
        return [_load_file(file) for file in paths]
    except FileNotFoundError as error:
        raise refusal(Message("there is no such file or folder."), str(path)) from error
    except OSError as error:
        cause = Message("it cannot be read ({reason}).", reason=error.strerror or str(error))
        raise refusal(cause, str(error.filename or path)) from error


def _load_file(path: Path) -> Upload:
    limits.check_file_size(path.stat().st_size, path.name)
    with path.open("rb") as file:
        return Upload(path.name, file.read(limits.MAX_FILE_BYTES + 1))


def _may_hold_a_table(name: str) -> bool:
    """Not the lock files and resource forks that Excel, LibreOffice and macOS leave about."""
    path = PurePosixPath(name)
    is_known = path.suffix.lower() in SUFFIXES or path.name.lower().startswith("marginalpdbc")  # OMIE's end in .1
    return is_known and not path.name.startswith((".", "~$"))


def _unzip(upload: Upload) -> list[Upload]:
    with open_zip(upload) as archive:
        if any(part in archive.namelist() for part in WORKBOOK_PARTS):
            return [upload]
        members = [member for member in archive.infolist() if _may_hold_a_table(member.filename.replace("\\", "/"))]
        limits.check_file_count(len(members), upload.name)
        for member in members:
            limits.check_file_size(member.file_size, member.filename)
        return [Upload(member.filename, unpack(archive, member)) for member in members]
