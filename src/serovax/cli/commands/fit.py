"""`serovax fit`: the force of infection from a serosurvey."""

from pathlib import Path
from typing import Annotated, Any

import typer

import serovax
from serovax.cli import flags
from serovax.cli import shared_flags as shared
from serovax.cli.common import progress
from serovax.cli.flags import Flag, analysis, either, panel, switch

MODELS = (
    "constant, piecewise, griffiths, grenfell-anderson, farrington, weibull, fractional, spline, "
    "keiding, reversible, time or age-time"
)


def _share(text: str) -> Flag:
    return Flag("SHARE", text, str, "1", flags.number_or_text)


def _numbers(example: str, text: str) -> Flag:
    return Flag(example, text, parse=flags.numbers)


@analysis(
    **panel(
        "The curve",
        model=Flag("NAME", f"One of {MODELS}. By default, the best by AIC."),
        ages=shared.AGES,
        periods=_numbers("1990,2005", "For time models: the years when periods start."),
        survey_year=Flag("YEAR", "For time models, if the file gives no year.", float),
        powers=_numbers("1,2", "For fractional: two powers, in place of the search."),
        monotone=either("For fractional: search only curves that rise with age.", True),
        bandwidths=_numbers("5,15,15", "For keiding: bandwidth, up to age, bandwidth..."),
    ),
    **panel(
        "Antibody and the test",
        maternal=shared.MATERNAL,
        sensitivity=_share("The share with antibody who test positive."),
        specificity=_share("The share without antibody who test negative."),
        seroreversion=Flag(
            "RATE", "The yearly rate of losing antibody; reversible estimates it.", float, 0.0
        ),
        cutoff=Flag("TITRE", "Titres at or above this are positive.", float),
        equivocal_from=Flag("TITRE", "Titres from this to the cut-off are equivocal.", float),
    ),
    **panel(
        "Intervals",
        overdispersion=switch("Widen intervals by the extra scatter."),
        draws=Flag("N", "Bootstrap draws; 0 for none.", int, 1000),
        seed=shared.SEED,
    ),
    **shared.ANY_AGE,
    **shared.columns(
        positive="Numbers positive.",
        negative="Numbers negative.",
        equivocal="Numbers equivocal.",
        tested="Numbers tested.",
        prevalence="Shares positive.",
        result="Each person's result.",
        titre="Each person's titre.",
        weight="Survey weights.",
        year="The year of each survey.",
        group="Groups, each to be fitted on its own.",
    ),
    **panel(shared.READING, group=Flag("VALUE", "Read only this group of `--group-column`.")),
    **shared.choice("equivocal", "How equivocal results count, left out by default"),
    **shared.FILE,
)
def command(
    file: Annotated[
        Path, typer.Argument(metavar="FILE", help="Counts by age, or one row for each person.")
    ],
    **options: Any,
) -> "serovax.Result":
    """The force of infection by age, from a serosurvey.

    Most files need no options. Add `--out DIR` for a report with the figures.
    """
    with progress() as tell:
        return serovax.fit(file, progress=tell, **options)
