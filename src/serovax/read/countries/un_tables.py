"""A UN file's tables, and the rows in them that are a country's central figures."""

import os
import re
from pathlib import Path

import numpy as np

from serovax.errors import InputError, quote
from serovax.read.countries.places import match_place
from serovax.read.countries.un_layouts import CODES, EXPECTED, NAMES, not_used
from serovax.read.tables.cells import key
from serovax.read.tables.delimited import text_grid
from serovax.read.tables.files import read_bytes
from serovax.read.tables.sheet import lay_out
from serovax.read.tables.table import Source, Table, read_table
from serovax.read.tables.text import as_utf8
from serovax.read.tables.workbook import is_workbook

CENTRAL = {"medium", "median", "estimates", "mediumvariant"}
FIRST_AGGREGATE = 900
"""The UN numbers its regions and other groups of countries from here."""
_SPLIT_NAME = re.compile(rb'(?m)^([0-9]+,[^,"\n]*,)([^,"\n]+(?:, [A-Za-z][^,"\n]*)+),')
_SHEETS = ("Estimates", "Medium variant", "ESTIMATES", "MEDIUM VARIANT")


def un_tables(source: Source) -> list[Table]:
    """The table in a file, or the estimates and the medium variant in a workbook."""
    try:
        return [read_table(source, expect=EXPECTED)]
    except InputError as error:
        if not isinstance(source, str | os.PathLike):
            raise
        raw = read_bytes(Path(source))
        if is_workbook(raw):
            sheets = [sheet for sheet in _SHEETS if quote(sheet) in error.found]
            tables = [read_table(source, expect=EXPECTED, sheet=sheet) for sheet in sheets]
        else:
            tables = _repaired(raw, str(source))
        if not tables:
            raise
        return tables


def _repaired(raw: bytes, place: str) -> list[Table]:
    """A sheet saved with no quotation marks round a name such as "China, Macao SAR"."""
    text, count = _SPLIT_NAME.subn(rb'\1"\2",', as_utf8(raw, place)[0])
    if not count:
        return []
    sheet = lay_out(text_grid(text, place), frozenset(map(key, EXPECTED)))
    note = f"In {count} rows, an unquoted comma was read as part of the place's name."
    return [Table(sheet, np.arange(len(sheet.lines)), (*sheet.notes, note))]


def country_rows(table: Table) -> tuple[Table, list[str], list[str]]:
    """The central rows of countries, each row's ISO3 code, and the places that are unknown."""
    columns = [column for name in (*CODES, *NAMES) for column in table.named([name])]
    if not columns:
        advice = "A life table for one place is given as life_table." * bool(table.named(["mx"]))
        raise not_used(table.source, f"no countries among {table.describe_columns()}", advice)
    for name, wanted, words in (
        ("Variant", CENTRAL, "the medium variant"),
        ("Sex", {"total", "both", "bothsexes"}, "both sexes together"),
    ):
        if column := table.find([name]):
            texts, codes = table.distinct(column)
            others = np.array([key(text) not in wanted for text in texts])[codes]
            if others.all() and len(texts) > 1:
                raise table.error(0, column, f"some rows for {words}")
            if others.all() and name == "Sex":
                raise table.error(0, column, words, "Use the file for both sexes.")
            if others.all():
                table = table.noting(f"The only variant is {quote(texts[0])}, and it is used.")
            else:
                table = table.drop(others, f"not {words}")
    texts, codes = table.distinct(columns[0])
    places = [match_place(text) for text in texts]
    groups = [text.isdecimal() and int(text) >= FIRST_AGGREGATE for text in texts]
    first_rows = np.unique(codes, return_index=True)[1]
    unknown = [
        " ".join(dict.fromkeys(table.cell(row, column) for column in (columns[0], columns[-1])))
        for row, place, group in zip(first_rows, places, groups, strict=True)
        if place is None and not group
    ]
    kept = np.array([place is not None for place in places])[codes]
    if not kept.any():
        raise table.error(0, columns[0], "a country's code or name in some row")
    found = np.array([place.iso3 if place else "" for place in places])[codes[kept]]
    return table.drop(~kept, "not a country"), found.tolist(), unknown
