"""`serovax attack`: the force of infection from one epidemic's attack rates by age."""

from pathlib import Path
from typing import Annotated

import typer

from serovax.cli import common
from serovax.cli import evidence_options as options


def command(
    file: Annotated[
        Path, typer.Argument(help="Cases and people at risk by age, or one row for each person.")
    ],
    ages: options.Ages = None,
    duration: Annotated[
        str | None,
        typer.Option(metavar="TIME", help='How long the epidemic lasted, such as "3 months".'),
    ] = None,
    age_column: options.AgeColumn = None,
    cases_column: options.CasesColumn = None,
    population_column: options.PopulationColumn = None,
    ages_are: options.AgesAre = None,
    date_order: options.DateOrder = None,
    sheet: options.Sheet = None,
    decimal: options.Decimal = None,
    encoding: options.Encoding = None,
    as_json: common.Json = False,
    out: common.Out = None,
) -> None:
    """Estimate the force by age from an epidemic among people who had never met the infection."""
    from serovax.study.analyses.attack import attack

    result = attack(
        file,
        common.ages(ages, "--ages"),
        duration=duration,
        cases_column=cases_column,
        population_column=population_column,
        **options.layout(age_column, ages_are, date_order, sheet, decimal, encoding),
    )
    common.show(result, as_json, out)
