"""From a file of titres to a regression, and to the waning of protection."""

from dataclasses import replace
from typing import Any

import numpy as np

from serovax.errors import InputError, quote
from serovax.estimate.titres.models import MODELS, TitreFit, doubts, fit_titres
from serovax.estimate.titres.regression import describe
from serovax.estimate.titres.waning import WaningFit, fit_waning, shape_doubts
from serovax.estimate.titres.waning_summary import summarise
from serovax.model.formula import parse_formula
from serovax.read.survey.layout import SurveyLayout
from serovax.read.tables.table import Source
from serovax.read.titre_survey import read_titre_survey
from serovax.results.titres import TitreResult
from serovax.study.analyses.keywords import takes
from serovax.study.analyses.titre_options import (
    TitreOptions,
    fixed_values,
    time_column,
    time_unit,
    years_in,
)
from serovax.study.provenance import check_seed, recorded

__all__ = ["TitreOptions", "load_waning", "titres"]


@takes(TitreOptions)
@recorded("source", keywords=TitreOptions)
def titres(
    source: Source,
    formula: str,
    *,
    test: str | None = None,
    compare: bool = True,
    seed: int = 1,
    **options: Any,
) -> TitreResult:
    """Regress log titres on a formula's columns, with a detection limit and non-responders.

    For waning, give `time`, the formula's column of times since vaccination, and the `protective`
    titre. `test` names terms to test together. With `compare`, the other models are fitted too.
    """
    check_seed(seed)
    stated, rng = TitreOptions(formula=formula, **options), np.random.default_rng(seed)
    together = parse_formula(test, "test", response=False).terms if test is not None else ()
    found = _fit(source, stated)
    waning = _waning(found, stated) if stated.time is not None else None
    others = [
        found if model == found.model else fit_titres(found.survey, model, stated.substitute)
        for model in (MODELS if compare else ())
    ]
    result = describe(found, rng, (formula, stated.non_response), others, together)
    if waning is None:
        return result
    summary = summarise(waning, None if stated.at else found.survey.titres, stated.protective, rng)
    return replace(
        result,
        waning=replace(summary, years=summary.years[found.rows]),
        notes=(*result.notes, *waning.notes),
        warnings=(*result.warnings, *waning.warnings),
    )


def load_waning(source: Source, options: TitreOptions) -> WaningFit:
    """The shares of weak, fading and lasting responses and the waning rate, for a projection.

    The result has `point`, `draws(count, rng)`, `notes` and `warnings`.
    """
    for name, expected in (
        ("time", "the formula's column of times since vaccination"),
        ("protective", "the titre above which people are protected"),
    ):
        if getattr(options, name) is None:
            raise InputError(name, "nothing", expected, "Waning needs it.")
    found = _fit(source, options)
    waning, titres = _waning(found, options), found.survey.titres
    note = (
        f"Waning is from the {options.model} fit of {options.formula} to {len(titres.low):,} "
        f"titres in {titres.source}, with protection above {options.protective:g}."
    )
    return replace(
        waning,
        notes=(note, *titres.notes, *waning.notes),
        warnings=(*titres.warnings, *doubts(found), *waning.warnings, *shape_doubts(waning)),
    )


def _fit(source: Source, options: TitreOptions) -> TitreFit:
    if options.time is not None:
        time_column(options)
    survey = read_titre_survey(
        source,
        *options.formulas(),
        SurveyLayout(sheet=options.sheet, decimal=options.decimal, encoding=options.encoding),
        limits=(options.limit, options.upper_limit),
        logged=options.logged,
        log_base=options.base,
        steps=options.dilution_steps,
    )
    for name in ("substitute", "protective"):
        if (titre := getattr(options, name)) is not None and not survey.is_titre(titre):
            raise InputError(name, quote(titre), "a titre, in the file's own units")
    return fit_titres(survey, options.model, options.substitute)


def _waning(found: TitreFit, options: TitreOptions) -> WaningFit:
    time = time_column(options)
    unit, caveats = time_unit(options, found.survey, time)
    fixed = fixed_values(options, found.survey, time)
    waning = fit_waning(found, time, years_in(unit), options.protective, fixed)
    notes = [f"{quote(time)} is the {unit} since vaccination."]
    if options.at:
        values = ", ".join(f"{name} = {value}" for name, value in options.at.items())
        notes.append(f"Waning is for people with {values}.")
    if len(found.survey.level.covariates) > 1 + len(fixed):
        notes.append("Waning is averaged over the survey's mix of the other columns.")
    return replace(waning, notes=tuple(notes), warnings=(*caveats, *waning.warnings))
