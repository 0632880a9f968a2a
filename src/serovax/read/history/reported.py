"""The cases that countries report to WHO each year, in its wide or long layout."""

import math
from collections.abc import Iterator

from serovax.errors import InputError
from serovax.model.history import ReportedCases
from serovax.read.history.coverage import choose
from serovax.read.history.rows import CODE, NAME, YEAR, Ledger, Rows, wide_values, year_columns
from serovax.read.tables.table import Source, read_table
from serovax.read.tables.totals import without_grand_total

CASES = ("cases", "reported cases")


def read_reported_cases(source: Source, disease: str | None = None) -> ReportedCases:
    """Cases by country and year. `disease` picks the rows of a file that names its diseases."""
    table = read_table(source, expect=(*CODE, *NAME, *YEAR, *CASES, "disease"))
    table = without_grand_total(table)
    ledger = Ledger([f"{table.source}: {note}" for note in table.notes])
    if column := table.find(("disease",)):
        advice = "Give a file of the cases of the study's disease, or leave this one out."
        table = choose(table, column, "disease", disease, "", ledger, advice)
    rows = Rows(table)
    rows.reject_regions()
    cases: dict[str, dict[int, float]] = {}
    for row, year, count in _reports(rows):
        country = rows.countries[row]
        yearly = cases.setdefault(country, {})
        if year in yearly and yearly[year] != count:
            found = f"both {yearly[year]:g} and {count:g} cases for {country} in {year}"
            raise InputError(table.place(row), found, "one count", "Remove one of the rows.")
        if year in yearly:
            rows.reject(row, "it repeats an earlier row")
        yearly[year] = count
    unused = tuple(rows.unused())
    if not cases:
        raise InputError(table.source, "no usable row", "cases by country", f"See {unused[0]}.")
    ledger.notes.append("A blank is a year with no report, not a year with no cases.")
    ledger.notes += [f"Left out {row}." for row in unused if row.country is None][:20]
    ordered = {country: dict(sorted(cases[country].items())) for country in sorted(cases)}
    return ReportedCases(ordered, tuple(ledger.notes), unused)


def _reports(rows: Rows) -> Iterator[tuple[int, int, float]]:
    """The row, year and count of each report."""
    if columns := year_columns(rows.table):
        wide = {year: rows.numbers(column, counts=True) for year, column in columns.items()}
        for row in rows.usable():
            yield from ((row, *report) for report in wide_values(rows, wide, row).items())
        return
    advice = "Give the columns year and cases, or a column for each year."
    counts = rows.numbers(rows.table.require(CASES, advice=advice), counts=True)
    years = rows.years()
    for row in rows.usable():
        if math.isnan(counts[row]):
            rows.reject(row, "the cases are blank")
        else:
            yield row, years[row], float(counts[row])
