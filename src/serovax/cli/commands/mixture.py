"""`serovax mixture`: seroprevalence from titres with no cut-off."""

from pathlib import Path
from typing import Annotated

import typer

from serovax.cli import common
from serovax.cli import evidence_options as options


def command(
    file: Annotated[Path, typer.Argument(help="Titres, one row for each person; ages optional.")],
    ages: options.Ages = None,
    limit: Annotated[
        float | None, typer.Option(metavar="TITRE", help="Titres at or below this are censored.")
    ] = None,
    upper_limit: Annotated[
        float | None, typer.Option(metavar="TITRE", help="Titres at or above this are censored.")
    ] = None,
    maternal: Annotated[
        str, typer.Option(metavar="TIME", help='The age when exposure starts, such as "6 months".')
    ] = "0 days",
    age_column: options.AgeColumn = None,
    ages_are: options.AgesAre = None,
    titre_column: Annotated[str | None, options.reading("NAME", "The column of titres.")] = None,
    logged: Annotated[
        bool | None,
        options.reading(None, "Whether the file holds logarithms.", "--logged/--not-logged"),
    ] = None,
    date_order: options.DateOrder = None,
    sheet: options.Sheet = None,
    decimal: options.Decimal = None,
    encoding: options.Encoding = None,
    as_json: common.Json = False,
    out: common.Out = None,
) -> None:
    """Estimate seroprevalence from titres with no cut-off, as a mixture of two groups."""
    from serovax.study.analyses.mixture import mixture

    result = mixture(
        file,
        common.ages(ages, "--ages"),
        titre_column=titre_column,
        logged=logged,
        limit=limit,
        upper_limit=upper_limit,
        maternal=maternal,
        **options.layout(age_column, ages_are, date_order, sheet, decimal, encoding),
    )
    common.show(result, as_json, out)
