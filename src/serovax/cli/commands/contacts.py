"""`serovax contacts`: a contact matrix from a file or from diaries."""

from pathlib import Path
from typing import Annotated, Any

import typer

import serovax
from serovax.cli import flags
from serovax.cli import shared_flags as shared
from serovax.cli.flags import Flag, analysis, panel, switch
from serovax.errors import InputError, quote


@analysis(
    **panel(
        shared.READING,
        rows=Flag("WHO", "Whose ages a square matrix's rows are: participants or contacts."),
        ages=Flag(
            "0,5,15", "Lower edges of the classes of diaries or a bare matrix.", parse=flags.ages
        ),
        country=Flag("NAME", "The country, as the file writes it."),
        area=Flag("NAME", "In Prem's layout: overall (the default), rural or urban."),
        settings=Flag("home,school", "Count only these settings.", parse=flags.names),
    ),
    **shared.FILE,
    **panel(
        "Diaries",
        participants=Flag("FILE", "The table of participants.", Path),
        physical=switch("Count only physical contacts."),
        weights=Flag("day,age", "Weight by day of the week, age, or a column.", parse=flags.names),
        estimated_ages=Flag("RULE", "An age given as a range: midpoint (the default) or spread."),
        missing_ages=Flag("RULE", "A contact with no age: spread (the default) or drop."),
        draws=Flag("N", "Bootstrap draws; 0 for none.", int, 200),
        seed=shared.SEED,
    ),
    **panel(
        "Rebinning and reciprocity",
        rebin=Flag("0,5,15", "The lower edges of new classes.", parse=flags.ages),
        reciprocal=switch("Balance the totals between classes."),
        population=Flag("FILE", "A table with the columns age and population.", Path),
        life_expectancy=Flag("YEARS", "Or a population in which all live to this age.", float),
    ),
)
def command(
    files: Annotated[
        list[str],
        typer.Argument(
            metavar="FILE",
            help="A square matrix, a long table such as Prem's, or diaries' contacts. "
            "For a file per setting, write home=FILE school=FILE.",
        ),
    ],
    **options: Any,
) -> "serovax.Result":
    """A contact matrix from a file or from diaries, rebinned and made reciprocal if you ask."""
    return serovax.contacts(_sources(files), **options)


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
