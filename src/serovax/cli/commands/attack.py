"""`serovax attack`: the force of infection from one epidemic's attack rates by age."""

from pathlib import Path
from typing import Annotated, Any

import typer

import serovax
from serovax.cli import shared_flags as shared
from serovax.cli.flags import Flag, analysis


@analysis(
    ages=shared.AGES,
    duration=Flag("TIME", 'How long the epidemic lasted, such as "3 months", for forces a year.'),
    **shared.columns(cases="Numbers of cases, or who was ill.", population="People at risk."),
    **shared.ANY_AGE,
    **shared.FILE,
)
def command(
    file: Annotated[
        Path,
        typer.Argument(
            metavar="FILE", help="Cases and people at risk by age, or one row for each person."
        ),
    ],
    **options: Any,
) -> "serovax.Result":
    """The force of infection by age, from one epidemic among people who had never met it."""
    return serovax.attack(file, **options)
