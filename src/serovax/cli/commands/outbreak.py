"""`serovax outbreak`: did the vaccine fail, or was coverage too low?"""

from pathlib import Path
from typing import Annotated

import typer

from serovax.cli import common
from serovax.cli import evidence_options as options
from serovax.cli.evidence_options import reading
from serovax.errors import InputError, quote

command = typer.Typer(
    help="After an outbreak: did the vaccine fail, or was coverage too low? "
    "Try `serovax outbreak survey luxembourg`.",
    no_args_is_help=True,
)

Groups = Annotated[
    list[str] | None, typer.Option("--group", metavar="NAME", help="Each group's name, in order.")
]
GroupColumn = Annotated[str | None, reading("NAME", "The column of schools, classes or the like.")]
Interval = Annotated[
    str, typer.Option(metavar="NAME", help="The interval for efficacy: log-ratio or koopman.")
]
R0Method = Annotated[str, typer.Option(metavar="NAME", help="For R0: martingale or likelihood.")]
Efficacy = Annotated[
    str | None, typer.Option(metavar="SHARE", help="The efficacy to find the coverage needed with.")
]
Seed = Annotated[int, typer.Option(help="The seed of the random numbers.")]
R0 = Annotated[float, typer.Option("--r0", help="The basic reproduction number.")]
Susceptible = Annotated[int, typer.Option(help="People susceptible before the outbreak.")]
Size = Annotated[
    int | None, typer.Option(help="People in all, immune or not. By default, all are susceptible.")
]
IndexCases = Annotated[int, typer.Option(help="Infectious people who enter from outside.")]
AtLeast = Annotated[
    int | None,
    typer.Option(help="Give the chance of so many cases. By default, a tenth of the susceptible."),
]


def _numbers(text: str, flag: str) -> list[float]:
    try:
        return [float(part) for part in text.split(",")]
    except ValueError:
        raise InputError(flag, quote(text), "numbers with commas between them") from None


@command.command()
def survey(
    file: Annotated[
        str, typer.Argument(help="A line list or survey table, or the example `luxembourg`.")
    ],
    group_column: GroupColumn = None,
    ages: options.Ages = None,
    separate: Annotated[
        bool | None,
        typer.Option(help="Whether each group had its own outbreak, and so its own R0."),
    ] = None,
    complete: Annotated[
        bool, typer.Option("--complete", help="A list of cases alone is the whole community.")
    ] = False,
    efficacy: Efficacy = None,
    method: Interval = "log-ratio",
    r0_method: R0Method = "martingale",
    days: Annotated[int | None, typer.Option(help="Days in a bar of the epidemic curve.")] = None,
    seed: Seed = 1,
    ill_column: Annotated[str | None, reading("NAME", "Who was ill in the outbreak.")] = None,
    vaccinated_column: Annotated[str | None, reading("NAME", "Who was vaccinated.")] = None,
    previous_column: Annotated[str | None, reading("NAME", "Who had had it before.")] = None,
    confirmed_column: Annotated[str | None, reading("NAME", "Which cases are confirmed.")] = None,
    count_column: Annotated[str | None, reading("NAME", "The people in each row.")] = None,
    onset_column: Annotated[str | None, reading("NAME", "The dates of onset.")] = None,
    age_column: options.AgeColumn = None,
    ages_are: options.AgesAre = None,
    date_order: Annotated[str | None, reading("ORDER", "For dates: dmy or mdy.")] = None,
    sheet: options.Sheet = None,
    decimal: options.Decimal = None,
    encoding: options.Encoding = None,
    as_json: common.Json = False,
    out: common.Out = None,
) -> None:
    """From a line list or survey: attack rates, epidemic curve, efficacy, immune status and R0."""
    from serovax.study.analyses.outbreak_tables import outbreak_survey

    result = outbreak_survey(
        file,
        separate=separate,
        complete=complete,
        efficacy=efficacy,
        method=method,
        r0_method=r0_method,
        days=days,
        seed=seed,
        group_column=group_column,
        ages=common.ages(ages, "--ages"),
        ill_column=ill_column,
        vaccinated_column=vaccinated_column,
        previous_column=previous_column,
        confirmed_column=confirmed_column,
        count_column=count_column,
        onset_column=onset_column,
        **options.layout(age_column, ages_are, date_order, sheet, decimal, encoding),
    )
    common.show(result, as_json, out)


@command.command()
def efficacy(
    vaccinated: Annotated[
        list[str],
        typer.Option(metavar="10/217", help="Cases among the vaccinated. Repeat for each group."),
    ],
    unvaccinated: Annotated[
        list[str], typer.Option(metavar="35/64", help="Cases among the unvaccinated, likewise.")
    ],
    groups: Groups = None,
    method: Interval = "log-ratio",
    as_json: common.Json = False,
    out: common.Out = None,
) -> None:
    """Vaccine efficacy from the attack rates in the vaccinated and the unvaccinated."""
    from serovax.study.analyses.outbreak import outbreak_efficacy

    result = outbreak_efficacy([*vaccinated], [*unvaccinated], groups=groups, method=method)
    common.show(result, as_json, out)


@command.command()
def screening(
    file: Annotated[
        Path | None, typer.Argument(help="Vaccinated and unvaccinated cases, by group or age.")
    ] = None,
    vaccinated: Annotated[
        list[str] | None,
        typer.Option(metavar="12/88", help="Vaccinated cases among all cases, in place of a file."),
    ] = None,
    coverage: Annotated[
        str | None,
        typer.Option(metavar="0.9,0.8", help="The population's coverage: one, or one a group."),
    ] = None,
    groups: Groups = None,
    group_column: GroupColumn = None,
    ages: options.Ages = None,
    vaccinated_column: Annotated[str | None, reading("NAME", "The vaccinated cases.")] = None,
    unvaccinated_column: Annotated[str | None, reading("NAME", "The unvaccinated cases.")] = None,
    coverage_column: Annotated[str | None, reading("NAME", "The coverage in each row.")] = None,
    age_column: options.AgeColumn = None,
    ages_are: options.AgesAre = None,
    sheet: options.Sheet = None,
    decimal: options.Decimal = None,
    encoding: options.Encoding = None,
    as_json: common.Json = False,
    out: common.Out = None,
) -> None:
    """Vaccine efficacy from the cases alone, and the population's coverage."""
    from serovax.study.analyses.outbreak_tables import outbreak_screening

    result = outbreak_screening(
        file,
        vaccinated=[*vaccinated] if vaccinated else None,
        coverage=None if coverage is None else coverage.split(","),
        groups=groups,
        group_column=group_column,
        ages=common.ages(ages, "--ages"),
        vaccinated_column=vaccinated_column,
        unvaccinated_column=unvaccinated_column,
        coverage_column=coverage_column,
        **options.layout(age_column, ages_are, None, sheet, decimal, encoding),
    )
    common.show(result, as_json, out)


@command.command()
def r0(
    cases: Annotated[int, typer.Option(help="Cases in the whole outbreak.")],
    susceptible: Susceptible,
    size: Annotated[int, typer.Option(help="People in the community, immune or not.")],
    method: R0Method = "martingale",
    efficacy: Efficacy = None,
    unknown: Annotated[
        int, typer.Option(help="Further people, not in --size, whose immune status is unknown.")
    ] = 0,
    introduced: Annotated[int, typer.Option(help="How many cases were infected elsewhere.")] = 0,
    grid: Annotated[
        str | None,
        typer.Option(metavar="3,18,0.5", help="First R0, last and step: a mean of the likelihood."),
    ] = None,
    as_json: common.Json = False,
    out: common.Out = None,
) -> None:
    """R0 from an outbreak's final size, R before and after, and the coverage to prevent it."""
    from serovax.study.analyses.outbreak import outbreak_r0

    result = outbreak_r0(
        cases,
        susceptible,
        size,
        method=method,
        introduced=introduced,
        efficacy=efficacy,
        unknown=unknown,
        grid=None if grid is None else _numbers(grid, "--grid"),
    )
    common.show(result, as_json, out)


@command.command()
def size(
    r0: R0,
    susceptible: Susceptible,
    size: Size = None,
    index_cases: IndexCases = 1,
    at_least: AtLeast = None,
    as_json: common.Json = False,
    out: common.Out = None,
) -> None:
    """The exact distribution of the size of an outbreak."""
    from serovax.study.analyses.outbreak import outbreak_size

    result = outbreak_size(r0, susceptible, size, index_cases=index_cases, at_least=at_least)
    common.show(result, as_json, out)


@command.command()
def simulate(
    r0: R0,
    susceptible: Susceptible,
    size: Size = None,
    index_cases: IndexCases = 1,
    at_least: AtLeast = None,
    runs: Annotated[int, typer.Option(help="Outbreaks to simulate.")] = 5_000,
    infectious: Annotated[
        str, typer.Option(metavar="TIME", help="The mean infectious period.")
    ] = "7 days",
    seed: Seed = 1,
    as_json: common.Json = False,
    out: common.Out = None,
) -> None:
    """Simulate stochastic SIR outbreaks, and compare their sizes with the exact distribution."""
    from serovax.study.analyses.outbreak import outbreak_simulate

    result = outbreak_simulate(
        r0,
        susceptible,
        size,
        index_cases=index_cases,
        at_least=at_least,
        runs=runs,
        infectious=infectious,
        seed=seed,
    )
    common.show(result, as_json, out)


@command.command()
def fisher(
    file: Annotated[Path | None, typer.Argument(help="A table of counts.")] = None,
    rows: Annotated[
        list[str] | None,
        typer.Option("--row", metavar="10,207", help="A row of counts, in place of a file."),
    ] = None,
    simulations: Annotated[
        int, typer.Option(help="Tables to draw, if there are too many to list.")
    ] = 100_000,
    seed: Seed = 1,
    row_names: Annotated[
        bool | None, reading(None, "Whether a first column of numbers only names the rows.")
    ] = None,
    sheet: options.Sheet = None,
    decimal: options.Decimal = None,
    encoding: options.Encoding = None,
    as_json: common.Json = False,
    out: common.Out = None,
) -> None:
    """Fisher's exact test for a table with any number of rows and columns."""
    from serovax.study.analyses.outbreak_tables import outbreak_fisher

    if bool(file) == bool(rows):
        expected = "a file, or rows such as --row 10,207 --row 35,29"
        raise InputError("fisher", "both" if file else "neither", expected)
    result = outbreak_fisher(
        file or [_numbers(row, "--row") for row in rows or ()],
        simulations=simulations,
        seed=seed,
        row_names=row_names,
        sheet=sheet,
        decimal=decimal,
        encoding=encoding,
    )
    common.show(result, as_json, out)
