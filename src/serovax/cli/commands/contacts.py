"""`serovax contacts`: a contact matrix from a file or from diaries."""

from pathlib import Path
from typing import Annotated, Any

import typer

from serovax.cli import common
from serovax.errors import InputError, quote

FILES, DIARIES, CHANGES = "Reading", "Diaries", "Rebinning and reciprocity"


def _option(panel: str, metavar: str | None, text: str, *flags: str) -> Any:
    return typer.Option(*flags, metavar=metavar, help=text, rich_help_panel=panel)


def command(
    files: Annotated[
        list[str],
        typer.Argument(
            metavar="FILE",
            help="A square matrix, a long table such as Prem's, or diaries' contacts. "
            "For a file per setting, write home=FILE school=FILE.",
        ),
    ],
    rows: Annotated[
        str | None,
        _option(FILES, "WHO", "Whose ages a square matrix's rows are: participants or contacts."),
    ] = None,
    ages: Annotated[
        str | None, _option(FILES, "0,5,15", "The classes of diaries or of an unlabelled matrix.")
    ] = None,
    country: Annotated[
        str | None, _option(FILES, "NAME", "The country, as the file writes it.")
    ] = None,
    area: Annotated[
        str | None, _option(FILES, "NAME", "In Prem's layout: overall (default), rural or urban.")
    ] = None,
    settings: Annotated[
        str | None, _option(FILES, "home,school", "Count only these settings.")
    ] = None,
    sheet: Annotated[str | None, _option(FILES, "NAME", "The sheet of a workbook.")] = None,
    decimal: Annotated[
        str | None, _option(FILES, "MARK", "The decimal mark, where it is in doubt.")
    ] = None,
    participants: Annotated[
        Path | None, _option(DIARIES, "FILE", "The table of participants.")
    ] = None,
    physical: Annotated[
        bool, _option(DIARIES, None, "Count only physical contacts.", "--physical")
    ] = False,
    weights: Annotated[
        str | None, _option(DIARIES, "day,age", "Weight by day of the week, age, or a column.")
    ] = None,
    estimated_ages: Annotated[
        str | None, _option(DIARIES, "RULE", "An age given as a range: midpoint (default), spread.")
    ] = None,
    missing_ages: Annotated[
        str | None, _option(DIARIES, "RULE", "A contact with no age: spread (default) or drop.")
    ] = None,
    draws: Annotated[int, _option(DIARIES, "N", "Bootstrap draws; 0 for none.")] = 200,
    seed: Annotated[int, _option(DIARIES, "N", "The bootstrap's seed.")] = 1,
    rebin: Annotated[
        str | None, _option(CHANGES, "0,5,15", "The lower edges of new classes.")
    ] = None,
    reciprocal: Annotated[
        bool, _option(CHANGES, None, "Balance the totals between classes.", "--reciprocal")
    ] = False,
    population: Annotated[
        Path | None, _option(CHANGES, "FILE", "A table with the columns age and population.")
    ] = None,
    life_expectancy: Annotated[
        float | None, _option(CHANGES, "YEARS", "Or a population in which all live to this age.")
    ] = None,
    as_json: common.Json = False,
    out: common.Out = None,
) -> None:
    """Read a contact matrix or build one from diaries; rebin it and make it reciprocal."""
    from serovax.study.analyses.contacts import contacts

    result = contacts(
        _sources(files),
        rebin=common.ages(rebin, "--rebin"),
        reciprocal=reciprocal,
        population=population,
        life_expectancy=life_expectancy,
        draws=draws,
        seed=seed,
        rows=rows,
        ages=common.ages(ages, "--ages"),
        country=country,
        area=area,
        settings=_names(settings),
        sheet=sheet,
        decimal=decimal,
        participants=participants,
        physical=physical,
        weights=_names(weights),
        estimated_ages=estimated_ages,
        missing_ages=missing_ages,
    )
    common.show(result, as_json, out)


def _names(text: str | None) -> list[str] | None:
    return None if text is None else [name.strip() for name in text.split(",")]


def _sources(files: list[str]) -> str | dict[str, str]:
    """One file, or a file for each setting."""
    if len(files) == 1 and ("=" not in files[0] or Path(files[0]).exists()):
        return files[0]
    sources: dict[str, str] = {}
    for argument in files:
        setting, _, path = argument.partition("=")
        if not setting or not path or setting in sources:
            raise InputError(
                "FILE",
                quote(argument),
                "one file, or one for each setting, as in home=FILE school=FILE",
                "Diaries' participants go after --participants.",
            )
        sources[setting] = path
    return sources
