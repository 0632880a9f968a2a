"""Recovery, interval coverage and speed of `serovax titres`, on simulated children.

The truth is Table 3.5 of Mossong (2000), for 1,141 children and a detection limit of 8. The shares
of girls, of the northern district and of past measles are from his Table 3.1. The ages are an
assumption: even from 4 to 16 at sampling, and mostly just past 12 months at vaccination.

Run it with `python benchmarks/titres.py [SIMULATIONS]`.
"""

import math
import sys
import time
from collections import Counter

import numpy as np
import pandas as pd
from scipy import integrate, special, stats

import serovax

CHILDREN, LIMIT, PROTECTIVE = 1141, 8, 120
LEVEL = {"Intercept": 2.6205, "FEMALE": 0.0535, "AGEIMM": 0.0669, "TIMIMM": -0.0248}
LEVEL |= {"NORTH": 0.0755, "MSLYES": 0.1167}
"""Base-10 logs, as printed."""
NON_RESPONSE = {"Intercept": -2.7634, "FEMALE": 0.4142, "MSLYES": -1.5424}
SIGMA, SHAPE = 0.4561, 0.2778
LN_10 = math.log(10)
OPTIONS = {
    "formula": "PRN ~ FEMALE + AGEIMM + TIMIMM + NORTH + MSLYES",
    "non_response": "FEMALE + MSLYES",
    "model": "log-gamma",
}
WANING = {"time": "TIMIMM", "time_unit": "years", "protective": PROTECTIVE}


def predictor(children: pd.DataFrame, coefficients: dict[str, float]) -> np.ndarray:
    columns = children.assign(Intercept=1.0)[list(coefficients)]
    return columns.to_numpy() @ list(coefficients.values())


def simulate(rng: np.random.Generator, people: int = CHILDREN) -> pd.DataFrame:
    children = pd.DataFrame(
        {
            name: (rng.permutation(people) < count * people / CHILDREN).astype(int)
            for name, count in (("FEMALE", 564), ("NORTH", 192), ("MSLYES", 59))
        }
    )
    late = rng.random(people) < 0.1
    children["AGEIMM"] = np.minimum(1 + rng.exponential(np.where(late, 1.2, 0.08)), 4).round(2)
    children["TIMIMM"] = (rng.uniform(4, 16, people) - children.AGEIMM).round(2)
    errors = np.log(SHAPE**2 * rng.gamma(SHAPE**-2, size=people)) / SHAPE
    titres = 10 ** (predictor(children, LEVEL) + SIGMA * errors)
    titres[rng.random(people) < special.expit(predictor(children, NON_RESPONSE))] = 0
    return children.assign(PRN=[f"<{LIMIT}" if t < LIMIT else f"{t:.2f}" for t in titres])


def truth(children: pd.DataFrame) -> dict[str, float]:
    """What a fit should find. Waning is by quadrature, over these children."""
    failure = special.expit(predictor(children, NON_RESPONSE))
    start = predictor(children.assign(TIMIMM=0), LEVEL)

    def protected(years: float) -> float:
        w = (math.log10(PROTECTIVE) - start - LEVEL["TIMIMM"] * years) / SIGMA
        shares = stats.gamma.sf(np.exp(SHAPE * w) / SHAPE**2, SHAPE**-2)
        return np.average(shares, weights=1 - failure)

    duration = integrate.fixed_quad(np.vectorize(protected), 0, 150, n=30)[0]
    return {
        **{name: value * LN_10 for name, value in LEVEL.items()},
        "sigma": SIGMA * LN_10,
        "shape": SHAPE,
        **{f"non-response: {name}": value for name, value in NON_RESPONSE.items()},
        "non-responders": failure.mean(),
        "half-life": math.log10(2) / -LEVEL["TIMIMM"],
        "weak": 1 - protected(0),
        "protected at 20 years": protected(20),
        "mean duration": duration,
        "waning rate": protected(0) / duration,
    }


def estimates(result) -> dict[str, serovax.Estimate]:
    protection = result.waning.protection
    return {
        **result.coefficients,
        "sigma": result.sigma,
        "shape": result.shape,
        **{f"non-response: {name}": value for name, value in result.non_response.items()},
        "non-responders": result.non_responders,
        "half-life": result.waning.half_life,
        "weak": protection.weak,
        "protected at 20 years": next(
            at.responders for at in protection.over_time if at.years == 20
        ),
        "mean duration": protection.mean_duration,
        "waning rate": protection.rate,
    }


def covers(estimate: serovax.Estimate, value: float) -> bool:
    low = -math.inf if estimate.low is None else estimate.low
    return low <= value and (estimate.high is None or value <= estimate.high)


def coverage(simulations: int) -> None:
    rng, rows, warnings = np.random.default_rng(1), [], Counter()
    for _ in range(simulations):
        children = simulate(rng)
        result = serovax.titres(children, compare=False, **OPTIONS, **WANING)
        warnings.update(caveat.name for caveat in result.warnings)
        found = estimates(result)
        for name, value in truth(children).items():
            # Only the log odds of a group with no non-responder has no value here: minus infinity.
            fitted = -math.inf if found[name].value is None else found[name].value
            rows.append((name, value, fitted, covers(found[name], value)))
    table = pd.DataFrame(rows, columns=["quantity", "truth", "median estimate", "covered"])
    table = table.groupby("quantity", sort=False).agg(
        {"truth": "mean", "median estimate": "median", "covered": "mean"}
    )
    print(table.round(4).to_string())
    error = math.sqrt(0.95 * 0.05 / simulations)
    print(f"{simulations:,} simulations: a coverage has a standard error of {error:.3f}.")
    print("Warnings:", dict(warnings))


def speed() -> None:
    """Processor time, which other work on the machine disturbs less than it does the clock."""
    rng, first = np.random.default_rng(2), None
    for name, people, options in (
        ("fit, intervals and tests", CHILDREN, {"compare": False}),
        ("with the other four models and waning", CHILDREN, WANING),
        ("with the other four models and waning", 10 * CHILDREN, WANING),
    ):
        seconds = []
        for _ in range(9 if people == CHILDREN else 3):
            children, start = simulate(rng, people), time.process_time()
            serovax.titres(children, **OPTIONS, **options)
            seconds.append(time.process_time() - start)
        median = float(np.median(seconds))
        first = first or median
        print(f"{people:,} children, {name}: {median:.2f} s, {median / first:.1f} times the first")


if __name__ == "__main__":
    speed()
    coverage(int(sys.argv[1]) if len(sys.argv) > 1 else 500)
