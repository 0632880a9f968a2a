"""`serovax mixture`: seroprevalence from titres with no cut-off."""

from pathlib import Path
from typing import Annotated, Any

import typer

import serovax
from serovax.cli import shared_flags as shared
from serovax.cli.flags import analysis


@analysis(
    ages=shared.AGES,
    maternal=shared.MATERNAL,
    **shared.LIMITS,
    **shared.columns(titre="Each person's titre."),
    **shared.LOGGED,
    **shared.ANY_AGE,
    **shared.FILE,
)
def command(
    file: Annotated[
        Path, typer.Argument(metavar="FILE", help="Titres, one row for each person; ages optional.")
    ],
    **options: Any,
) -> "serovax.Result":
    """Seroprevalence from titres with no cut-off, as a mixture of two groups.

    With ages, it gives the force of infection too. Exposure starts at the age `--maternal`.
    """
    return serovax.mixture(file, **options)
