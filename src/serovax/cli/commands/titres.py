"""`serovax titres`: regression of titres with a detection limit, and their waning."""

from pathlib import Path
from typing import Annotated, Any

import typer

from serovax.cli import common
from serovax.cli import evidence_options as options
from serovax.errors import InputError, quote


def _option(metavar: str | None, text: str, *flags: str, panel: str | None = None) -> Any:
    return typer.Option(*flags, metavar=metavar, help=text, rich_help_panel=panel)


def _waning(metavar: str, text: str) -> Any:
    return _option(metavar, text, panel="Waning")


def command(
    file: Annotated[Path, typer.Argument(help="Titres, one row for each person.")],
    formula: Annotated[str, _option("TEXT", 'The columns to use: "titre ~ years + sex".')],
    limit: Annotated[float | None, _option("TITRE", "Titres at or below it are censored.")] = None,
    upper_limit: Annotated[float | None, _option("TITRE", "So are those at or above this.")] = None,
    model: Annotated[
        str,
        _option(
            "NAME",
            "lognormal or log-gamma, which have non-responders; tobit, substitution or deletion.",
        ),
    ] = "lognormal",
    non_response: Annotated[
        str | None, _option("TERMS", 'What non-response depends on: "sex + dose".')
    ] = None,
    test: Annotated[str | None, _option("TERMS", 'Terms to test together: "sex + dose".')] = None,
    compare: Annotated[bool, _option(None, "Fit the other models too.")] = True,
    substitute: Annotated[
        float | None, _option("TITRE", "For substitution; half the limit by default.")
    ] = None,
    seed: Annotated[int, _option("N", "For the intervals that come from draws.")] = 1,
    time: Annotated[str | None, _waning("NAME", "The column of times since vaccination.")] = None,
    time_unit: Annotated[str | None, _waning("UNIT", "years, months, weeks or days.")] = None,
    protective: Annotated[float | None, _waning("TITRE", "Titres above this protect.")] = None,
    at: Annotated[
        list[str] | None, _waning("NAME=VALUE", "Give waning for such people; can be repeated.")
    ] = None,
    dilution_steps: Annotated[
        bool, options.reading(None, "Read 1:16 as anything from 16 to 32.", "--dilution-steps")
    ] = False,
    logged: Annotated[
        bool | None, options.reading(None, "If the titres are logs.", "--logged/--not-logged")
    ] = None,
    log_base: Annotated[str | None, options.reading("BASE", "Their base: 10, 2 or e.")] = None,
    sheet: options.Sheet = None,
    decimal: options.Decimal = None,
    encoding: options.Encoding = None,
    as_json: common.Json = False,
    out: common.Out = None,
) -> None:
    """Regress antibody titres with a detection limit and non-responders, and estimate waning."""
    from serovax.study.analyses.titres import titres

    result = titres(
        file,
        formula,
        test=test,
        compare=compare,
        seed=seed,
        non_response=non_response,
        model=model,
        limit=limit,
        upper_limit=upper_limit,
        substitute=substitute,
        dilution_steps=dilution_steps,
        time=time,
        time_unit=time_unit,
        protective=protective,
        at=_values(at or []),
        logged=logged,
        log_base=log_base,
        sheet=sheet,
        decimal=decimal,
        encoding=encoding,
    )
    common.show(result, as_json, out)


def _values(pairs: list[str]) -> dict[str, str]:
    values = {}
    for pair in pairs:
        name, equals, value = (part.strip() for part in pair.partition("="))
        if not equals or name in values:
            raise InputError("--at", quote(pair), "each column once, with its value, as in sex=F")
        values[name] = value
    return values
