"""A country's answers, and the doubts that only a country has."""

from collections.abc import Iterator, Mapping

import numpy as np

from serovax.decide import today
from serovax.decide.sample import Sample
from serovax.errors import Caveat
from serovax.results.run.country import CountryResult
from serovax.study.draws import Chain, Measured

RECENT, MANY_YEARS = 20, 1 / 3
"""Years of reports, and the share of them in which the model may not be below the report."""
OLD_EVIDENCE = 10
"""Years."""
RICH_INFANT_DEATHS = 0.01
"""Above this yearly rate of infant deaths, a risk meant for high-income countries is doubted."""


def answers(chain: Chain, measured: Sample[Measured]) -> CountryResult | None:
    if (country := chain.files.country) is None or (year := chain.design.today) is None:
        return None
    moments = [
        Sample(point, [draw.moments[index] for draw in measured.draws])
        for index, point in enumerate(measured.point.moments)
    ]
    return CountryResult(
        name=country.place.name,
        iso3=country.place.iso3,
        today=year,
        people=moments[0].point.people,
        immunity_needed=moments[0].estimate(lambda moment: moment.needed),
        immunity=tuple(map(today.immunity, chain.study.names, moments)),
        reported_cases=country.reported_cases,
        unused_rows=country.unused,
    )


def doubts(chain: Chain) -> Iterator[Caveat]:
    if (country := chain.files.country) is None or (year := chain.design.today) is None:
        return
    study, name, past = chain.study, country.place.name, year - chain.design.calendar.start
    if not (study.immunity or any(run.doses[:past].any() for run in chain.runs)):
        message = (
            f"The study gives no dose before {year}, so {name} is modelled as if nobody had been "
            "vaccinated. For its real position, add a `history` or an [immunity] survey."
        )
        yield Caveat("no_past_doses", message)
    yield from _undated(chain, name, year)
    yield from _above_the_model(chain, country.reported_cases)
    infant_deaths = country.demography.death_rates[country.demography.row(year), 0]
    for outcome in study.outcomes:
        if outcome.for_rich_countries and infant_deaths > RICH_INFANT_DEATHS:
            message = (
                f"The risk of {outcome.name} is for a high-income country, and is probably far too "
                f"low for {name}. Give tables.case_fatality, or an [[outcome]] of that name."
            )
            yield Caveat("risk_for_rich_countries", message)


def _undated(chain: Chain, name: str, today: int) -> Iterator[Caveat]:
    """A survey's year sets the population that it is fitted in. Nothing else moves the rates."""
    year = chain.study.infection.year
    if chain.evidence.fit is None or (year is not None and today - year <= OLD_EVIDENCE):
        return
    evidence = f"The evidence from {year}" if year else "The evidence under [infection]"
    message = (
        f"{evidence} is taken to show how infection would spread in {name} today, with no "
        "vaccination. If hygiene, housing or schooling have changed since, today's infections and "
        "what a programme prevents may be far off."
    )
    advice = " Give its year as infection.year." * (year is None)
    yield Caveat("evidence_taken_as_current", message + advice)


def _above_the_model(chain: Chain, reported: Mapping[int, float]) -> Iterator[Caveat]:
    """Few cases are reported, so a model that gives fewer still is too hopeful.

    Years are counted, because one modelled epidemic can outweigh all the rest in a total.
    """
    runs = chain.runs[1:] or chain.runs
    modelled = np.max([run.infections.sum(axis=(1, 2)) for run in runs], axis=0)
    years = enumerate(modelled, chain.design.calendar.start)
    pairs = [(reported[year], count) for year, count in years if year in reported][-RECENT:]
    below = [(cases, count) for cases, count in pairs if cases > round(count)]
    in_total = sum(cases - count for cases, count in pairs) > 0
    if below and (in_total or len(below) >= MANY_YEARS * len(pairs)):
        cases, infections = np.sum(below, axis=0)
        message = (
            f"The model is below the reported cases in {len(below)} of the last {len(pairs)} years "
            f"with a report. In those, {cases:,.0f} cases were reported, but it gives only "
            f"{infections:,.0f} infections. It probably overstates immunity: coverage may be "
            "lower or less even than recorded (try `unreached`), or imports higher."
        )
        yield Caveat("reports_above_model", message)
