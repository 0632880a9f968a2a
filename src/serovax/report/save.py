"""Write a result's page, JSON and tables to a folder, all or nothing.

A hidden record in the folder holds the checksum of each file that serovax wrote there. Only a file
that still matches it is ever replaced or removed.
"""

import hashlib
import os
import re
import shutil
import tempfile
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from importlib import import_module
from pathlib import Path
from typing import TYPE_CHECKING

from serovax.errors import InputError, quote
from serovax.report.page import render
from serovax.results.base import Result

if TYPE_CHECKING:
    import pandas as pd

Content = bytes | Iterator[bytes]
"""A file, or its parts in turn if it may be too large for memory."""
REPORT, RESULTS, RECORD = "report.html", "results.json", ".serovax-files"
_RECORD_TITLE = "# The files that serovax wrote here, and may replace."
_FORMULA = re.compile(r"\s*[=+\-@]|[\t\r]")
_ADVICE = "Choose another folder with --out."


def check_folder(folder: str | os.PathLike[str], tables: Iterable[str] = ()) -> None:
    """Refuse, before any long work, a folder that results (with these tables) cannot go in."""
    folder = Path(folder)
    with _as_input_error(folder):
        nearest = next(p for p in (folder, *folder.absolute().parents) if os.path.lexists(p))
        if not nearest.is_dir():
            raise InputError(str(nearest), "a file", "a folder for the results", _ADVICE)
        tempfile.TemporaryDirectory(prefix=".serovax-", dir=nearest).cleanup()
        names = [REPORT, RESULTS, *map(_table_name, tables)]
        _refuse_users_files(folder, names, _own_files(folder))


def save(result: Result, folder: str | os.PathLike[str]) -> Path:
    """Write report.html, results.json and the CSV tables, and return the report's path."""
    folder = Path(folder)
    tables = result.tables()
    check_folder(folder, tables)
    layout = import_module(type(result).__module__.replace("serovax.results.", "serovax.report."))
    files: dict[str, Content] = {_table_name(name): _csv(table) for name, table in tables.items()}
    files |= layout.exports(result) if hasattr(layout, "exports") else {}
    files[RESULTS] = (result.to_json() + "\n").encode()
    files[REPORT] = render(layout.page(result)).encode(errors="replace")
    with _as_input_error(folder):
        _write(files, folder)
    return folder / REPORT


def _table_name(name: str) -> str:
    return re.sub(r"[^\w-]", "_", name.removesuffix(".csv")) + ".csv"


def _csv(table: "pd.DataFrame") -> bytes:
    """A table as UTF-8, with the byte-order mark that Excel needs if any text is not ASCII."""
    safe = table.rename(columns=as_text)
    for number, kind in enumerate(safe.dtypes):
        if kind.kind not in "biufmM":
            cells = safe.iloc[:, number].astype(object)
            safe.isetitem(number, cells.map(as_text).to_numpy())
    text = safe.to_csv(index=False, lineterminator="\r\n")
    return text.encode("utf-8" if text.isascii() else "utf-8-sig", errors="replace")


def as_text(cell: object) -> object:
    """A leading apostrophe stops a spreadsheet from running text as a formula."""
    return f"'{cell}" if isinstance(cell, str) and _FORMULA.match(cell) else cell


@contextmanager
def _as_input_error(folder: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise InputError(
            str(folder),
            f"the error {quote(error.strerror or str(error))}",
            "a folder that can be written to",
            "Check its permissions and free space, and close any of its files that are open. "
            "Earlier results are unchanged.",
        ) from error


def _entry(path: Path) -> str:
    with path.open("rb") as file:
        return f"{hashlib.file_digest(file, 'sha256').hexdigest()}  {path.name}"


def _stage(path: Path, content: Content) -> str:
    if isinstance(content, bytes):
        path.write_bytes(content)
    else:
        with path.open("wb") as file:
            file.writelines(content)
    return _entry(path)


def _own_files(folder: Path) -> dict[str, str]:
    """The files that are still as serovax wrote them, each with its line of the record."""
    record = folder / RECORD
    if not record.is_file():
        return {}
    lines = record.read_text(encoding="utf-8", errors="replace").splitlines()
    if lines[:1] != [_RECORD_TITLE]:
        return {}
    listed = {line.partition("  ")[2] for line in lines[1:]}
    paths = (p for p in folder.iterdir() if p.name in listed and p.is_file() and not p.is_symlink())
    found = {path.name: _entry(path) for path in paths}
    return {name: line for name, line in found.items() if line in lines} | {RECORD: ""}


def _refuse_users_files(folder: Path, names: Iterable[str], own: dict[str, str]) -> None:
    for name in (*names, RECORD):
        if name not in own and os.path.lexists(folder / name):
            raise InputError(
                str(folder / name),
                "a file that serovax did not write, or that has been changed since",
                "that name to be free for the results",
                "Move or rename it, or choose another folder with --out.",
            )


def _write(files: dict[str, Content], folder: Path) -> None:
    """Write every file beside its place, then swap them all in."""
    created = [path for path in (folder, *folder.parents) if not path.exists()]
    try:
        folder.mkdir(parents=True, exist_ok=True)
        own = _own_files(folder)
        _refuse_users_files(folder, files, own)
        with tempfile.TemporaryDirectory(prefix=".serovax-", dir=folder) as staging:
            lines = [_stage(Path(staging) / name, content) for name, content in files.items()]
            # The record goes in first and knows the old files too, so it is true at every moment.
            lines = sorted({*lines, *filter(None, own.values())})
            _stage(Path(staging) / RECORD, "\n".join([_RECORD_TITLE, *lines, ""]).encode())
            _swap(Path(staging), folder, list(dict.fromkeys([RECORD, *files, *own])))
    except BaseException:
        for path in created:
            with suppress(OSError):
                path.rmdir()
        raise


def _swap(staging: Path, folder: Path, names: list[str]) -> None:
    """Replace or remove each named file; on any failure, put the earlier ones back."""
    earlier = Path(tempfile.mkdtemp(prefix=".serovax-earlier-", dir=folder))
    added = [name for name in names if not (folder / name).exists()]
    try:
        for name in names:
            if name not in added:
                (folder / name).replace(earlier / name)
            if (staging / name).exists():
                (staging / name).replace(folder / name)
    except BaseException:
        for name in added:
            (folder / name).unlink(missing_ok=True)
        for path in list(earlier.iterdir()):
            path.replace(folder / path.name)
        earlier.rmdir()
        raise
    shutil.rmtree(earlier, ignore_errors=True)
