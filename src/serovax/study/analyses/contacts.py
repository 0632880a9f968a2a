"""Contact matrices from users' files: for a study, and for `serovax contacts`."""

import os
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any

import numpy as np

from serovax.errors import InputError, quote, suggest
from serovax.model.ages import OLDEST_AGE, check_edges
from serovax.model.contacts import Contacts, Sizes, class_sizes
from serovax.model.mortality import Mortality
from serovax.read.contacts import diaries
from serovax.read.contacts import long as contacts_long
from serovax.read.contacts.common import join_settings, setting_name
from serovax.read.contacts.population import read_sizes
from serovax.read.contacts.square import read_square
from serovax.read.tables.table import Source, Table, read_table
from serovax.results.contacts import ContactMatrix
from serovax.study.analyses.keywords import takes
from serovax.study.provenance import check_seed, recorded

if TYPE_CHECKING:
    from serovax.estimate.diaries import DiaryMatrix

DIARY_AGES = tuple(range(0, 75, 5))
MOST_DRAWS = 10_000
MOST_DRAWN_CELLS = 20_000_000
SQUARE, LONG, DIARIES = "a square matrix", "a long table", "diaries"
_APPLIES = {
    SQUARE: {"rows", "ages"},
    LONG: {"country", "area"},
    DIARIES: {"country", "ages", "participants", "physical", "weights"}
    | {"estimated_ages", "missing_ages"},
}
_CHOICES = {
    "rows": ("participants", "contacts"),
    "estimated_ages": ("midpoint", "spread"),
    "missing_ages": ("spread", "drop"),
}


@dataclass(frozen=True)
class ContactOptions:
    """How to read contacts. An option that does not apply to the file's layout is an error."""

    rows: str | None = None
    """Whose ages a square matrix's rows are: the "participants" who report, or "contacts"."""
    ages: Sequence[float] | None = None
    """The classes of an unlabelled matrix, or for diaries (by default 0, 5, ... 70)."""
    country: str | None = None
    """As the file writes it. "all" pools diaries."""
    area: str | None = None
    """Prem's "overall" (the default), "rural" or "urban"."""
    settings: Sequence[str] | None = None
    """Count only these settings."""
    participants: Source | None = None
    physical: bool = False
    weights: Sequence[str] | None = None
    """Any of "day", "age" and one column of the participants' table."""
    estimated_ages: str | None = None
    """Put a contact whose age is a range at its "midpoint" (the default), or "spread" it."""
    missing_ages: str | None = None
    """Contacts with no age: "spread" them like the rest (the default), or "drop" them."""
    sheet: str | None = None
    decimal: str | None = None
    encoding: str | None = None

    def __post_init__(self) -> None:
        for name, choices in _CHOICES.items():
            if (value := getattr(self, name)) is not None and value not in choices:
                expected = " or ".join(f'"{choice}"' for choice in choices)
                raise InputError(name, quote(value), expected, suggest(str(value), choices))
        for name in ("settings", "weights", "ages"):
            if (value := getattr(self, name)) is not None:
                object.__setattr__(self, name, (value,) if np.isscalar(value) else tuple(value))
        if self.ages is not None:
            check_edges(self.ages, "ages")


@dataclass(frozen=True, eq=False)
class LoadedContacts:
    """Contacts as reported, and for diaries the means to resample them."""

    contacts: Contacts
    diaries: "DiaryMatrix | None" = None
    settings: Sequence[str] | None = None

    def draws(self, count: int, rng: np.random.Generator) -> list[Contacts]:
        """Matrices from resampled participants. Only diaries have any."""
        drawn = [] if self.diaries is None else self.diaries.bootstrap(count, rng)
        return [_in_settings(each, self.settings) for each in drawn]


def load_contacts(
    source: Source | Mapping[str, Source],
    options: ContactOptions | None = None,
    sizes: Sizes | None = None,
) -> LoadedContacts:
    """Read one file in any layout, or a matrix for each setting. Age weights need `sizes`."""
    options, tallied = options or ContactOptions(), None
    if options.participants is not None and not isinstance(source, Mapping):
        tallied = _tally_diaries(source, options.participants, options, sizes)
        contacts = tallied.estimate()
    elif isinstance(source, Mapping):
        contacts = join_settings({name: _matrix(each, options) for name, each in source.items()})
    else:
        contacts = _matrix(source, options)
    contacts = _in_settings(contacts, options.settings)
    if not contacts.matrix.any():
        raise InputError("contacts", "0 in every cell", "some contacts")
    return LoadedContacts(contacts, tallied, options.settings)


@takes(ContactOptions)
@recorded("source", "participants", "population", keywords=ContactOptions)
def contacts(
    source: Source | Mapping[str, Source],
    *,
    rebin: Sequence[float] | None = None,
    reciprocal: bool = False,
    population: Source | None = None,
    life_expectancy: float | None = None,
    draws: int = 200,
    seed: int = 1,
    **options: Any,
) -> ContactMatrix:
    """A contact matrix from a file, a data frame or diaries, or a dictionary of them by setting.

    Rebinning, reciprocity and age weights need a `population` (a table of age and population),
    or else a `life_expectancy`, to which everyone in a stationary population lives.
    """
    sizes, note = _population(population, life_expectancy)
    if rebin is not None:
        check_edges(rebin := tuple(rebin), "rebin")
    if sizes is None and (rebin or reciprocal):
        raise _needs_population("rebin" if rebin else "reciprocal")

    def adjusted(contacts: Contacts) -> Contacts:
        contacts = contacts.rebinned(rebin, sizes) if sizes and rebin else contacts
        return contacts.reciprocal(sizes) if sizes and reciprocal else contacts

    loaded = load_contacts(source, ContactOptions(**options), sizes)
    contacts = adjusted(loaded.contacts)
    _check_draws(draws, seed, max(contacts.matrix.size, loaded.contacts.matrix.size), loaded)
    drawn = [adjusted(each).matrix for each in loaded.draws(draws, np.random.default_rng(seed))]
    notes = [*contacts.notes, *note]
    if len(drawn) > 1:
        notes.append(f"95% intervals: {draws:,} resamples of each class's participants.")
    people = None if sizes is None else class_sizes(contacts.edges, sizes)
    return ContactMatrix.of(replace(contacts, notes=tuple(notes)), drawn, people)


def _in_settings(contacts: Contacts, settings: Sequence[str] | None) -> Contacts:
    return contacts if settings is None else contacts.only([*map(setting_name, settings)])


def _table(source: Source, options: ContactOptions, name: str = "contacts") -> Table:
    expected = (*contacts_long.EXPECTED, *diaries.EXPECTED)
    sheet = options.sheet if name == "contacts" else None
    return read_table(
        source,
        expect=expected,
        sheet=sheet,
        decimal=options.decimal,
        encoding=options.encoding,
        name=name,
    )


def _matrix(source: Source, options: ContactOptions) -> Contacts:
    table = _table(source, options)
    if contacts_long.is_long(table):
        _refuse_unused(options, LONG, table)
        return contacts_long.read_long(table, options.country, options.area)
    if table.find(diaries.PARTICIPANT):
        raise InputError(
            table.source,
            "one table of a diary survey",
            "its two tables",
            "Give the contacts as the file, and the other table as `participants`.",
        )
    _refuse_unused(options, SQUARE, table)
    return read_square(table, options.rows, options.ages)


def _refuse_unused(options: ContactOptions, layout: str, table: Table) -> None:
    for name in sorted(set().union(*_APPLIES.values()) - _APPLIES[layout]):
        if (value := getattr(options, name)) is not None and value is not False:
            layouts = " or ".join(each for each, names in _APPLIES.items() if name in names)
            advice = "Leave it out" + ("; `rebin` gives other classes." if name == "ages" else ".")
            raise InputError(table.source, layout, f"{layouts}, as `{name}` is set", advice)


def _tally_diaries(
    source: Source, participants: Source, options: ContactOptions, sizes: Sizes | None
) -> "DiaryMatrix":
    from serovax.estimate.diaries import DiaryMethod, tabulate

    weights = options.weights or ()
    columns = [name for name in weights if name not in ("day", "age")]
    if len(columns) > 1:
        raise InputError("weights", quote(columns), '"day", "age" and at most one column')
    if "age" in weights and sizes is None:
        raise _needs_population("weights")
    method = DiaryMethod(
        edges=tuple(options.ages or DIARY_AGES),
        spread_estimated=options.estimated_ages == "spread",
        drop_missing=options.missing_ages == "drop",
        weigh_days="day" in weights,
        population=sizes if "age" in weights else None,
    )
    choices = diaries.DiaryChoices(options.country, options.physical, method.weigh_days, *columns)
    contacts = _table(source, options)
    _refuse_unused(options, DIARIES, contacts)
    people = _table(participants, options, "participants")
    return tabulate(diaries.read_diaries(people, contacts, choices), method)


def _population(table: Source | None, years: float | None) -> tuple[Sizes | None, list[str]]:
    """The sizes of age ranges, and a note of where they came from."""
    if table is not None and years is not None:
        raise InputError("population", "a table and a life expectancy", "only one of them")
    if table is not None:
        name = table if isinstance(table, str | os.PathLike) else "a data frame"
        return read_sizes(table), [f"The population is from {name}."]
    if years is None:
        return None, []
    if not 1 <= years <= OLDEST_AGE:
        raise InputError("life_expectancy", quote(years), f"years from 1 to {OLDEST_AGE:g}")
    note = f"The population is stationary, and everyone lives to {years:g}."
    return Mortality.type_i(years).years_lived, [note]


def _needs_population(place: str) -> InputError:
    advice = "Give a table of age and population with --population, or use --life-expectancy."
    return InputError(place, "no population", "the number of people of each age", advice)


def _check_draws(draws: int, seed: int, cells: int, loaded: LoadedContacts) -> None:
    most = min(MOST_DRAWS, MOST_DRAWN_CELLS // cells) if loaded.diaries else MOST_DRAWS
    if not 0 <= draws <= most:
        raise InputError("draws", quote(draws), f"0 to {most:,}")
    check_seed(seed)
