"""`serovax fit`: the force of infection from a serosurvey."""

import math
from pathlib import Path
from typing import Annotated, Any

import typer

from serovax.cli import common, layout
from serovax.errors import InputError, quote

CURVE, ANTIBODY, DRAWS = "The curve", "Antibody and the test", "Intervals"
MODELS = (
    "constant, piecewise, griffiths, grenfell-anderson, farrington, weibull, fractional, spline, "
    "keiding, reversible, time or age-time"
)


def _option(panel: str, metavar: str | None, text: str, *flags: str) -> Any:
    return typer.Option(*flags, metavar=metavar, help=text, rich_help_panel=panel)


def command(
    file: Annotated[Path, typer.Argument(help="Counts by age, or one row for each person.")],
    model: Annotated[
        str | None, _option(CURVE, "NAME", f"One of {MODELS}. By default, the best by AIC.")
    ] = None,
    ages: Annotated[
        str | None, _option(CURVE, "0,5,15", "The lower edges of the age classes.")
    ] = None,
    periods: Annotated[
        str | None, _option(CURVE, "1990,2005", "For time models: the years when periods start.")
    ] = None,
    survey_year: Annotated[
        float | None, _option(CURVE, "YEAR", "For time models, if the file gives no year.")
    ] = None,
    powers: Annotated[
        str | None, _option(CURVE, "1,2", "For fractional: two powers, in place of the search.")
    ] = None,
    monotone: Annotated[
        bool, _option(CURVE, None, "For fractional: search only curves that rise with age.")
    ] = True,
    bandwidths: Annotated[
        str | None, _option(CURVE, "5,15,15", "For keiding: bandwidth, up to age, bandwidth...")
    ] = None,
    maternal: Annotated[
        str, _option(ANTIBODY, "TIME", 'The mean time that maternal antibody lasts: "6 months".')
    ] = "0 days",
    sensitivity: Annotated[
        str, _option(ANTIBODY, "SHARE", "The share with antibody who test positive.")
    ] = "1",
    specificity: Annotated[
        str, _option(ANTIBODY, "SHARE", "The share without antibody who test negative.")
    ] = "1",
    seroreversion: Annotated[
        float,
        _option(ANTIBODY, "RATE", "The yearly rate of losing antibody; reversible estimates it."),
    ] = 0.0,
    overdispersion: Annotated[
        bool, _option(DRAWS, None, "Widen intervals by the extra scatter.", "--overdispersion")
    ] = False,
    draws: Annotated[int, _option(DRAWS, "N", "Bootstrap draws; 0 for none.")] = 1000,
    seed: Annotated[int, _option(DRAWS, "N", "The bootstrap's seed.")] = 1,
    age_column: layout.AgeColumn = None,
    age_from_column: layout.AgeFromColumn = None,
    age_to_column: layout.AgeToColumn = None,
    birth_date_column: layout.BirthDateColumn = None,
    sample_date_column: layout.SampleDateColumn = None,
    positive_column: layout.PositiveColumn = None,
    negative_column: layout.NegativeColumn = None,
    equivocal_column: layout.EquivocalColumn = None,
    tested_column: layout.TestedColumn = None,
    prevalence_column: layout.PrevalenceColumn = None,
    result_column: layout.ResultColumn = None,
    titre_column: layout.TitreColumn = None,
    weight_column: layout.WeightColumn = None,
    year_column: layout.YearColumn = None,
    group_column: layout.GroupColumn = None,
    group: layout.Group = None,
    ages_are: layout.AgesAre = None,
    upper_age: layout.UpperAge = None,
    date_order: layout.DateOrder = None,
    cutoff: layout.Cutoff = None,
    equivocal_from: layout.EquivocalFrom = None,
    equivocal: layout.Equivocal = None,
    sheet: layout.Sheet = None,
    decimal: layout.Decimal = None,
    encoding: layout.Encoding = None,
    as_json: common.Json = False,
    out: common.Out = None,
) -> None:
    """Estimate the force of infection from a serosurvey. Add `--out DIR` for the figures."""
    reading = layout.survey_layout(locals())
    from serovax.study.analyses.fit import fit

    with common.progress() as progress:
        result = fit(
            file,
            model,
            common.ages(ages, "--ages"),
            maternal=maternal,
            sensitivity=_number_or_text(sensitivity),
            specificity=_number_or_text(specificity),
            seroreversion=seroreversion,
            overdispersion=overdispersion,
            periods=_numbers(periods, "--periods"),
            survey_year=survey_year,
            powers=_numbers(powers, "--powers"),
            monotone=monotone,
            bandwidths=_numbers(bandwidths, "--bandwidths"),
            draws=draws,
            seed=seed,
            progress=progress,
            **vars(reading),
        )
    common.show(result, as_json, out)


def _number_or_text(text: str) -> float | str:
    try:
        return float(text)
    except ValueError:
        return text


def _numbers(text: str | None, flag: str) -> list[float] | None:
    if text is None:
        return None
    parts = [_number_or_text(part) for part in text.split(",")]
    numbers = [part for part in parts if isinstance(part, float) and math.isfinite(part)]
    if len(numbers) < len(parts):
        raise InputError(flag, quote(text), "numbers with commas between them")
    return numbers
