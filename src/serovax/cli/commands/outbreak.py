"""`serovax outbreak`: did the vaccine fail, or was coverage too low?"""

from pathlib import Path
from typing import Annotated, Any

import typer

import serovax
from serovax.cli import flags
from serovax.cli import shared_flags as shared
from serovax.cli.flags import REQUIRED, Flag, analysis, either, panel, switch
from serovax.errors import InputError

command = typer.Typer(
    help="Did the vaccine fail, or was coverage too low? Try `serovax outbreak survey luxembourg`.",
    no_args_is_help=True,
)


def _groups(texts: list[str], flag: str) -> list[str]:
    """Names that hold commas can be given one to a flag."""
    return flags.names(texts[0], flag) if len(texts) == 1 else texts


GROUPS = Flag("A,B", "The groups' names, in order.", list[str], parse=_groups)
GROUPED = {
    "ages": Flag("0,5,15", "Group by age classes with these lower edges.", parse=flags.ages),
    **shared.columns(group="Schools, classes or other groups."),
    **shared.AGE,
}
WHERE = Flag(
    "COLUMN=VALUE",
    "Read only the rows with this value. Repeat for other columns.",
    list[str],
    parse=lambda texts, flag: flags.pairs(texts, flag, "COLUMN=VALUE, once for each column"),
)
INTERVAL = Flag("NAME", "For the interval of efficacy: log-ratio or koopman.", default="log-ratio")
R0_METHOD = Flag("NAME", "For R0: martingale or likelihood.", default="martingale")
EFFICACY = Flag("SHARE", "The vaccine's efficacy, to find the coverage that is needed.")
SUSCEPTIBLE = Flag("N", "People susceptible before the outbreak.", int, REQUIRED)
INTRODUCTION = {
    "r0": Flag("R0", "The basic reproduction number.", float, REQUIRED),
    "susceptible": SUSCEPTIBLE,
    "size": Flag("N", "People in the community, immune or not. By default, the susceptible.", int),
    "index_cases": Flag("N", "Infectious people who enter from outside.", int, 1),
    "at_least": Flag(
        "N", "Give the chance of so many cases. By default, a tenth of the susceptible.", int
    ),
}


@command.command()
@analysis(
    separate=either("Whether each group had its own outbreak, and so its own R0."),
    complete=switch("A list of cases alone is the whole community."),
    efficacy=EFFICACY,
    efficacy_method=INTERVAL,
    r0_method=R0_METHOD,
    days=Flag("N", "Days in a bar of the epidemic curve.", int),
    seed=shared.SEED,
    **GROUPED,
    **shared.columns(
        ill="Who was ill in the outbreak.",
        vaccinated="Who was vaccinated.",
        previous="Who had had it before.",
        confirmed="Which cases are confirmed.",
        count="The people in each row.",
        onset="The dates of onset.",
    ),
    **panel(shared.READING, where=WHERE),
    **shared.FILE,
)
def survey(
    file: Annotated[
        str,
        typer.Argument(
            metavar="FILE", help="A line list or survey table, or the example `luxembourg`."
        ),
    ],
    **options: Any,
) -> "serovax.Result":
    """From a line list or survey: attack rates, epidemic curve, efficacy, immune status and R0."""
    return serovax.outbreak_survey(file, **options)


@command.command()
@analysis(
    vaccinated=Flag(
        "10/217", "Cases among the vaccinated. Repeat for each group.", list[str], REQUIRED
    ),
    unvaccinated=Flag("35/64", "Cases among the unvaccinated, likewise.", list[str], REQUIRED),
    groups=GROUPS,
    method=INTERVAL,
)
def efficacy(**options: Any) -> "serovax.Result":
    """Vaccine efficacy from the attack rates in the vaccinated and the unvaccinated."""
    return serovax.outbreak_efficacy(**options)


@command.command()
@analysis(
    vaccinated=Flag(
        "12/88", "In place of a file: vaccinated cases among all. Repeat for each group.", list[str]
    ),
    coverage=Flag("0.9,0.8", "The population's coverage: one, or one a group.", parse=flags.names),
    groups=GROUPS,
    **GROUPED,
    **shared.columns(
        vaccinated="The vaccinated cases.",
        unvaccinated="The unvaccinated cases.",
        coverage="The coverage in each row.",
    ),
    **shared.FILE,
)
def screening(
    file: Annotated[
        Path | None,
        typer.Argument(metavar="FILE", help="Vaccinated and unvaccinated cases, by group or age."),
    ] = None,
    **options: Any,
) -> "serovax.Result":
    """Vaccine efficacy from the cases alone, and the population's coverage."""
    return serovax.outbreak_screening(file, **options)


@command.command()
@analysis(
    cases=Flag("N", "Cases in the whole outbreak.", int, REQUIRED),
    susceptible=SUSCEPTIBLE,
    size=Flag("N", "People in the community, immune or not.", int, REQUIRED),
    method=R0_METHOD,
    efficacy=EFFICACY,
    unknown=Flag("N", "Further people, not in `--size`, whose immune status is unknown.", int, 0),
    introduced=Flag("N", "How many of the cases were infected elsewhere.", int, 0),
    grid=Flag(
        "3,18,0.5",
        "Also give R0's mean under the likelihood, over this first R0, last and step.",
        parse=flags.numbers,
    ),
)
def r0(**options: Any) -> "serovax.Result":
    """R0 from an outbreak's final size, R before and after, and the coverage to prevent it."""
    return serovax.outbreak_r0(**options)


@command.command()
@analysis(**INTRODUCTION)
def size(**options: Any) -> "serovax.Result":
    """How large an outbreak may be: the exact chance of each size."""
    return serovax.outbreak_size(**options)


@command.command()
@analysis(
    **INTRODUCTION,
    runs=Flag("N", "Outbreaks to simulate.", int, 5_000),
    infectious=Flag("TIME", "The mean infectious period.", default="7 days"),
    seed=shared.SEED,
)
def simulate(**options: Any) -> "serovax.Result":
    """Simulate stochastic SIR outbreaks, and compare their sizes with the exact distribution."""
    return serovax.outbreak_simulate(**options)


@command.command()
@analysis(
    row=Flag("10,207", "In place of a file: a row of counts. Repeat for each row.", list[str]),
    simulations=Flag("N", "Tables to draw, if there are too many to list.", int, 100_000),
    seed=shared.SEED,
    **panel(
        shared.READING, row_names=either("Whether a first column of numbers only names the rows.")
    ),
    **shared.FILE,
)
def fisher(
    file: Annotated[Path | None, typer.Argument(metavar="FILE", help="A table of counts.")] = None,
    **options: Any,
) -> "serovax.Result":
    """Fisher's exact test for a table with any number of rows and columns."""
    rows = [flags.numbers(row, "--row") for row in options.pop("row", ())]
    if bool(file) == bool(rows):
        expected = "a file, or rows such as --row 10,207 --row 35,29"
        raise InputError("fisher", "both" if file else "neither", expected)
    return serovax.outbreak_fisher(file or rows, **options)
