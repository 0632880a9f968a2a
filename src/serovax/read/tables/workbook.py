"""The sheets of a workbook (xlsx, xls, ods) as grids of cells."""

import io
import re
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager

from serovax.errors import InputError, quote, suggest
from serovax.read.tables.files import MOST_BYTES, SAVE_AS, too_large
from serovax.read.tables.grid import BLOCK, Grid, cell_text

MOST_SHEET_CELLS = 20_000_000
_COLUMN_LETTERS = re.compile(rb""" r=["']([A-Za-z]{1,7})[0-9]""")
_ROW_NUMBERS = re.compile(rb""" r=["'][A-Za-z]*([0-9]{1,12})["']""")


def is_workbook(raw: bytes) -> bool:
    return raw.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0"))


def sheet_grids(raw: bytes, place: str, sheet: str | None) -> dict[str, Grid]:
    """The named sheet, or else every sheet that is not empty."""
    from python_calamine import CalamineWorkbook

    grids = {}
    with _refusing_damage(place):
        if raw.startswith(b"PK"):
            _check_size(raw, place)
        book = CalamineWorkbook.from_filelike(io.BytesIO(raw))
        names = book.sheet_names
        for name in names if sheet is None else [_named(sheet, names, place)]:
            grid = Grid(f"{place}, sheet {quote(name)}" if len(names) > 1 else place)
            rows = book.get_sheet_by_name(name).to_python(skip_empty_area=False)
            for start in range(0, len(rows), BLOCK):
                block = [list(map(cell_text, row)) for row in rows[start : start + BLOCK]]
                grid.add(block, range(start + 1, start + 1 + len(block)))
            if grid.size:
                grids[name] = grid
    return grids


def _named(sheet: str, names: list[str], place: str) -> str:
    for name in sorted(names, key=lambda name: name != sheet):
        if name.strip().casefold() == sheet.strip().casefold():
            return name
    expected = "one of " + ", ".join(map(quote, names))
    raise InputError(place, f"no sheet {quote(sheet)}", expected, suggest(sheet, names))


def _check_size(raw: bytes, place: str) -> None:
    """A sheet is held as a full rectangle, so one far-off cell costs as much as a full sheet."""
    with zipfile.ZipFile(io.BytesIO(raw)) as archive:
        size = sum(part.file_size for part in archive.infolist())
        if size > MOST_BYTES:
            raise too_large(place, f"{size:,} bytes", MOST_BYTES, "bytes once decompressed")
        for name in archive.namelist():
            if "worksheets/" in name and name.endswith(".xml"):
                cells = _extent(archive.read(name))
                if cells > MOST_SHEET_CELLS:
                    found = f"a sheet that spans {cells:,} cells"
                    raise too_large(place, found, MOST_SHEET_CELLS, "cells")


def _extent(xml: bytes) -> int:
    filled = re.sub(rb"<(?:c|row) [^<>]*/>", b"", xml)
    columns = (
        sum((letter - 64) * 26**place for place, letter in enumerate(letters.upper()[::-1]))
        for letters in {match[1] for match in _COLUMN_LETTERS.finditer(filled)}
    )
    rows = (int(match[1]) for match in _ROW_NUMBERS.finditer(filled))
    return int(max(columns, default=0) * max(rows, default=0))


@contextmanager
def _refusing_damage(place: str) -> Iterator[None]:
    try:
        yield
    except (InputError, KeyboardInterrupt, SystemExit):
        raise
    except BaseException:  # a panic in the workbook library is not an Exception
        found = "an archive or a workbook that is damaged or has a password"
        raise InputError(place, found, "a table", SAVE_AS) from None
