"""Cases by age, as counts or as a line list, with the size of each age group if it is there."""

import re
from dataclasses import replace

import numpy as np

from serovax.errors import Caveat, InputError, quote
from serovax.model.ages import OLDEST_AGE
from serovax.model.arrays import Floats
from serovax.model.cases import Cases
from serovax.read.ages.bands import Ages
from serovax.read.survey.ages import choose_age_columns, survey_ages
from serovax.read.survey.columns import USUAL, Columns
from serovax.read.survey.layout import SurveyLayout, setting
from serovax.read.survey.rows import drop_subtotals
from serovax.read.tables import cells
from serovax.read.tables.table import Source, Table, read_table
from serovax.read.tables.totals import without_grand_total
from serovax.units import class_label

CASES = "cases n_cases case_count number_of_cases no_of_cases reported_cases notifications"
CASES += " notified confirmed_cases total_cases incidence casos cas falle faelle"
POPULATION = "population pop population_size people persons person_years denominator poblacion"
COUNT = ("count", "n", "number", "freq", "frequency", "total")
"""Names that mean cases only where no column has a clearer one."""
AGE_NAMES = tuple(
    name for role in ("age", "age_band", "age_from", "age_to") for name in USUAL[role]
)
MOST_PEOPLE = 1e12
MOST_BANDS = 2000
_RATE = re.compile(r"\brate|\bper\b|%|/ ?1|‰", re.IGNORECASE)
_UNKNOWN = {"unknown", "unk", "notknown", "notstated", "unspecified", "ageunknown", "unknownage"}


def read_cases(
    source: Source,
    *,
    cases_column: str | None = None,
    population_column: str | None = None,
    line_list: bool = False,
    **layout: str | None,
) -> Cases:
    """Notified cases, in bands that run from birth with no gap.

    `layout` takes a serosurvey's settings for ages and files, such as `age_column` and `sheet`.
    """
    table, columns = open_table(source, [*CASES.split(), *POPULATION.split(), *COUNT], layout)
    if line_list and (cases_column or population_column):
        raise InputError("line_list", "a column of counts as well", "either one or the other")
    count = None if line_list else _count_column(table, cases_column)
    people = None if line_list else table.find(POPULATION.split(), population_column)
    table, ages = rows_with_ages(table, columns, [count, people], counts=count is not None)
    doubts = []
    if count is None:
        if not line_list:
            _check_line_list(table, ages, people)
        counts = np.ones(len(table))
        table = table.noting("With no column of counts, each row was read as one case.")
    else:
        counts = case_counts(table, count, missing=True)
        wide = ages.end - ages.start > 1
        table.refuse(np.isnan(counts) & wide, count, "a count", "Write 0 if there were no cases.")
        if blank := int(np.isnan(counts).sum()):
            message = f"{blank} rows have no count in {quote(count)}, and were read as no cases."
            doubts.append(Caveat("blank_counts", message))
        table = table.noting(f"Cases are from {quote(count)}.")
    sizes = None if people is None else table.numbers(people, counts=True, high=MOST_PEOPLE)
    if people is not None and sizes is not None:
        table.refuse((sizes == 0) & (counts > 0), people, "some people where there are cases")
        table = table.noting(f"The size of each age group is from {quote(people)}.")
    cases = pool(table, ages, np.nan_to_num(counts), sizes, counted=count is not None)
    if not cases.count.any():
        raise InputError(table.source, "no cases", "at least some")
    cases = replace(cases, warnings=(*cases.warnings, *doubts))
    return _from_birth(cases, sparse=count is None)


def open_table(
    source: Source, names: list[str], layout: dict[str, str | None]
) -> tuple[Table, Columns]:
    """A table, and the finder of its age columns."""
    stated = SurveyLayout(**layout)  # type: ignore[arg-type]
    table = read_table(source, expect=[*AGE_NAMES, *names], **stated.of_file)
    return table, Columns(table, stated)


def is_unknown(text: str) -> bool:
    return cells.is_missing(text) or cells.key(text) in _UNKNOWN


def rows_with_ages(
    table: Table, columns: Columns, values: list[str | None], counts: bool
) -> tuple[Table, Ages]:
    """The rows that are not totals and have an age, and those ages."""
    names = choose_age_columns(columns, counts)
    used = [name for name in (*names, *values) if name is not None]
    if twice := next((name for name in used if used.count(name) > 1), None):
        raise InputError(table.source, f"{quote(twice)} named twice", "one part for it")
    table = without_grand_total(table).drop_totals(names[0])
    if counts:
        table = drop_subtotals(table, names, [c for c in table.columns if c not in used])
    for name in names[:1] if "age_from" in columns.used else names:
        table = table.drop(table.where(name, is_unknown), "no age")
    if not len(table):
        raise InputError(table.source, f"no ages in {quote(names[0])}", "rows with an age")
    ages = survey_ages(table, columns)
    notes = (note for note in ages.notes if not note.startswith("Single ages were read as exact"))
    return table.noting(f"Ages are from {' and '.join(map(quote, names))}.", *notes), ages


def pool(table: Table, ages: Ages, counts: Floats, sizes: Floats | None, counted: bool) -> Cases:
    """Add up the rows of each band. A single age stands for its whole year."""
    single = ages.start == ages.end
    start = np.where(single, np.floor(ages.start), ages.start)
    end = np.where(single, start + 1, ages.end)
    notes, doubts = list(table.notes), []
    if single.any():
        notes.append("Single ages were grouped by completed year.")
        if counted:
            _refuse_band_limits(table, start[single], counts[single], sizes is not None)
    # One complex number for each band sorts far faster than rows of two.
    keys = start + 1j * np.minimum(end, 2 * OLDEST_AGE)
    bands, first, row = np.unique(keys, return_index=True, return_inverse=True)
    if len(bands) > MOST_BANDS:
        raise InputError(table.source, f"{len(bands):,} bands of age", f"at most {MOST_BANDS:,}")
    low, high = start[first], end[first]
    if (clash := np.flatnonzero(low[1:] < high[:-1] - 1e-9)).size:
        one, other = (class_label(low[i], high[i]) for i in (clash[0], clash[0] + 1))
        place, found = table.place(first[clash[0] + 1]), f"ages {other}, which overlap {one}"
        raise InputError(place, found, "bands that do not overlap", "Remove any subtotal rows.")
    repeats = np.unique(ages.start, return_counts=True)[1]
    if counted and repeats.max() > 1:
        notes.append("Rows for the same ages were added together.")
        if sizes is not None and repeats.min() < repeats.max():
            message = "Some ages have more rows than others. Rows with no cases must be listed too."
            doubts.append(Caveat("uneven_rows", message))
    people = None if sizes is None else np.bincount(row, sizes).astype(float)
    count = np.bincount(row, counts).astype(float)
    kept = np.full(len(low), True) if people is None else people > 0
    if not kept.any():
        raise InputError(table.source, "a population of 0", "some people")
    people = None if people is None else people[kept]
    details = (table.source, tuple(notes), tuple(doubts))
    return Cases(low[kept], high[kept], count[kept], people, *details)


def _refuse_band_limits(table: Table, years: Floats, counts: Floats, sized: bool) -> None:
    """Counts at ages 0, 5, 10... are of bands, though the file does not say where they end."""
    distinct = np.unique(years)
    steps = np.diff(distinct)
    if len(steps) and (steps > 1).mean() > 0.5 and (sized or counts.sum() > 3 * len(distinct)):
        shown = ", ".join(f"{age:g}" for age in distinct[:5])
        advice = "If these stand for bands, write them as bands, such as 0-4, 5-9 and 10+."
        raise InputError(table.source, f"counts at the ages {shown}", "every year of age", advice)


def _count_column(table: Table, chosen: str | None) -> str | None:
    if chosen is not None:
        return table.find((), chosen)
    clear = table.named(CASES.split())
    clear = [name for name in clear if cells.key(name)[:9] != "incidence"] or clear
    found = [name for name in clear if not _RATE.search(name)] or clear or table.named(COUNT)
    if len(found) > 1:
        names = "the columns " + " and ".join(map(quote, found[:6]))
        advice = f"Name it with {setting('cases_column')}."
        raise InputError(table.source, names, "one column of cases", advice)
    if found and len(table) > 5:
        texts = table.distinct(found[0])[0]
        if len(texts) == len(table) and texts[:6] == list("123456"):
            return None
    return found[0] if found else None


def case_counts(table: Table, column: str, missing: bool = False) -> Floats:
    """A column of counts. Rates are refused."""
    advice = "Give counts, and a population column if you have one."
    if _RATE.search(column):
        raise InputError(table.source, f"rates in {quote(column)}", "counts of cases", advice)
    counts = table.numbers(column, missing=missing, counts=True, high=MOST_PEOPLE)
    if "incidence" in cells.key(column):
        table.refuse(counts % 1 > 0, column, "a count of cases, not a rate", advice)
    return counts


def _check_line_list(table: Table, ages: Ages, people: str | None) -> None:
    """Refuse what looks like counts under an unknown name: each age has about as many rows."""
    repeats = np.unique(ages.start, return_counts=True)[1]
    exact = (ages.start == ages.end) & (ages.start % 1 > 0)
    even = np.mean(repeats == repeats.max()) > 0.5 and exact.mean() < 0.7
    if people is not None or (even and len(table.columns) > 1):
        advice = f"Name it with {setting('cases_column')}, or give {setting('line_list')} if each "
        advice += "row is one case."
        raise InputError(table.source, table.describe_columns(), "a column such as 'cases'", advice)


def _from_birth(cases: Cases, sparse: bool) -> Cases:
    """Fill ages that are not listed with no cases, where that is what leaving them out means."""
    before = np.append(0.0, cases.age_to[:-1])
    gaps = np.flatnonzero(cases.age_from > before + 1e-9)
    narrow = cases.age_to - cases.age_from <= 1
    for gap in gaps:
        if cases.population is not None or not (sparse or narrow[gap] or narrow[gap - 1] * gap):
            raise InputError(
                cases.source,
                f"nothing for ages {class_label(before[gap], cases.age_from[gap])}",
                "every age from birth",
                "Add a row for those ages, with 0 if they had no cases.",
            )
    if not gaps.size:
        return cases
    doubts = cases.warnings
    if cases.age_from[0] >= 2:
        message = (
            f"No case is younger than {cases.age_from[0]:g}. If younger cases were not collected, "
            "the forces in the first classes are wrong."
        )
        doubts += (Caveat("no_young_cases", message),)
    return replace(
        cases,
        age_from=np.insert(cases.age_from, gaps, before[gaps]),
        age_to=np.insert(cases.age_to, gaps, cases.age_from[gaps]),
        count=np.insert(cases.count, gaps, 0),
        notes=(*cases.notes, "Ages that the file skips were read as having no cases."),
        warnings=doubts,
    )
