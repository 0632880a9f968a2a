"""`serovax cases`: the force of infection from notified cases by age."""

from pathlib import Path
from typing import Annotated, Any

import typer

import serovax
from serovax.cli import shared_flags as shared
from serovax.cli.flags import Flag, analysis, panel, switch


@analysis(
    ages=shared.AGES,
    maternal=shared.MATERNAL,
    **panel(
        "The population, if the file does not give it",
        life_expectancy=Flag("YEARS", "Life expectancy at birth.", float),
        mortality=Flag(
            "TYPE", '"type I" (all live to that age; the default) or "type II" (a constant rate).'
        ),
        growth=Flag("RATE", "Growth a year, such as 0.02.", float),
    ),
    **panel(
        "The share of infections that are notified",
        years=Flag("N", "How many years the cases span.", float),
        births=Flag("N", "Births a year, if the file has no population.", float),
    ),
    **shared.columns(cases="Numbers of cases.", population="People at each age."),
    **panel(shared.READING, line_list=switch("Each row is a case.")),
    **shared.ANY_AGE,
    **shared.FILE,
)
def command(
    file: Annotated[
        Path, typer.Argument(metavar="FILE", help="Cases by age: counts, or one row for each case.")
    ],
    **options: Any,
) -> "serovax.Result":
    """The force of infection by age, from cases notified before there was vaccination."""
    return serovax.cases(file, **options)
