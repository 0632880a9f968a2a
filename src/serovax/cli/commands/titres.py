"""`serovax titres`: regression of titres with a detection limit, and their waning."""

from pathlib import Path
from typing import Annotated, Any

import typer

import serovax
from serovax.cli import flags
from serovax.cli import shared_flags as shared
from serovax.cli.flags import REQUIRED, Flag, analysis, either, panel, switch


def _values(texts: list[str], flag: str) -> dict[str, str]:
    return flags.pairs(texts, flag, "each column once, with its value, as in sex=F")


@analysis(
    formula=Flag("TEXT", 'The columns to use: "titre ~ years + sex".', str, REQUIRED),
    **shared.LIMITS,
    model=Flag(
        "NAME",
        "lognormal or log-gamma, which have non-responders; tobit, substitution or deletion.",
        default="lognormal",
    ),
    non_response=Flag("TERMS", 'What non-response depends on: "sex + dose".'),
    test=Flag("TERMS", 'Terms to test together: "sex + dose".'),
    compare=either("Fit the other models too.", True),
    substitute=Flag(
        "TITRE", "For substitution: a censored titre. By default, half the limit.", float
    ),
    seed=shared.SEED,
    **panel(
        "Waning",
        time=Flag("NAME", "The formula's column of times since vaccination."),
        time_unit=Flag("UNIT", "years, months, weeks or days."),
        protective=Flag("TITRE", "Titres above this protect.", float),
        at=Flag("NAME=VALUE", "Give waning for such people; repeatable.", list[str], parse=_values),
    ),
    **shared.LOGGED,
    **panel(
        shared.READING,
        log_base=Flag("BASE", "The base of logged titres: 10, 2 or e."),
        dilution_steps=switch("Read 1:16 as anything from 16 to 32."),
    ),
    **shared.FILE,
)
def command(
    file: Annotated[Path, typer.Argument(metavar="FILE", help="Titres, one row for each person.")],
    **options: Any,
) -> "serovax.Result":
    """What antibody titres depend on, and how fast they wane, allowing for a detection limit."""
    return serovax.titres(file, **options)
