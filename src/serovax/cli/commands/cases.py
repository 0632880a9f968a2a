"""`serovax cases`: the force of infection from notified cases by age."""

from pathlib import Path
from typing import Annotated

import typer

from serovax.cli import common
from serovax.cli import evidence_options as options


def command(
    file: Annotated[Path, typer.Argument(help="Cases by age: counts, or one row for each case.")],
    ages: options.Ages = None,
    life_expectancy: Annotated[
        float | None,
        typer.Option(metavar="YEARS", help="Sizes the age groups, if the file does not."),
    ] = None,
    mortality: Annotated[
        str | None, typer.Option(metavar="TYPE", help='"type I" (the default) or "type II".')
    ] = None,
    growth: Annotated[
        float | None, typer.Option(metavar="RATE", help="Population growth a year, such as 0.02.")
    ] = None,
    maternal: Annotated[
        str, typer.Option(metavar="TIME", help='Mean maternal protection, such as "6 months".')
    ] = "0 days",
    years: Annotated[
        float | None,
        typer.Option(metavar="N", help="How many years the cases span: gives the share notified."),
    ] = None,
    births: Annotated[
        float | None,
        typer.Option(metavar="N", help="Births a year, for --years if the file has no population."),
    ] = None,
    cases_column: options.CasesColumn = None,
    population_column: options.PopulationColumn = None,
    line_list: Annotated[bool, options.reading(None, "Each row is a case.", "--line-list")] = False,
    age_column: options.AgeColumn = None,
    ages_are: options.AgesAre = None,
    date_order: options.DateOrder = None,
    sheet: options.Sheet = None,
    decimal: options.Decimal = None,
    encoding: options.Encoding = None,
    as_json: common.Json = False,
    out: common.Out = None,
) -> None:
    """Estimate the force of infection from cases notified by age, before vaccination."""
    from serovax.study.analyses.cases import cases

    result = cases(
        file,
        common.ages(ages, "--ages"),
        life_expectancy=life_expectancy,
        mortality=mortality,
        growth=growth,
        maternal=maternal,
        years=years,
        births=births,
        cases_column=cases_column,
        population_column=population_column,
        line_list=line_list,
        **options.layout(age_column, ages_are, date_order, sheet, decimal, encoding),
    )
    common.show(result, as_json, out)
