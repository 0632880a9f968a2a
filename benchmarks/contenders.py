"""Each tool at each resolution, and how one of them is measured."""

import statistics
import sys
from functools import cache
from pathlib import Path
from typing import NamedTuple

import cases
from projection import LIFETIME
from timing import apart
from tools.age_classes import edges_for

PEERS = Path(__file__).resolve().parents[1] / ".venv-peers"
OURS = {"serovax": "in_serovax", "SciPy": "in_scipy"}
"""The modules in `tools` that run in this environment."""
THEIRS = {"summer2": "in_summer2", "epydemix": "in_epydemix", "laser-measles": "in_laser"}
USUAL_CLASSES = [(3, 52), (LIFETIME, 1)]
"""Weekly to age 3, and then yearly."""
COARSE_CLASSES, GRADED_CLASSES = [(20, 4), (LIFETIME, 0.2)], [(5, 24), (20, 4), (LIFETIME, 1)]
SMALLEST_ERROR = 1e-6
"""The converged answer is not known much better than this."""


class Contender(NamedTuple):
    model: str
    tool: str
    resolution: str
    keywords: dict
    way: str = ""


def by_steps(model, per_year):
    return Contender(model, "serovax", f"{per_year} steps a year", {"per_year": per_year})


def by_classes(tool, spacing):
    count = len(edges_for(spacing)) - 1
    return Contender("century", tool, f"{count} age classes", {"spacing": spacing}, "age classes")


def by_cohorts(tool, per_year):
    count = LIFETIME * per_year
    return Contender("century", tool, f"{count} cohorts", {"cohorts": per_year}, "cohorts")


def by_euler(steps):
    words, keywords = f"150 cohorts, Euler at {steps} steps a year", {"cohorts": 2, "euler": steps}
    return Contender("century", "summer2", words, keywords, "cohorts, Euler")


def by_tolerance(tool, rtol):
    return Contender("ageless", tool, f"tolerance {rtol:g}", {"rtol": rtol})


def by_days(days):
    return Contender("ageless", "epydemix", f"{days}-day steps", {"days": days})


LASER = Contender("ageless", "laser-measles", "1-day steps", {})
SOLVERS = ("SciPy", "summer2")
SPACINGS = (COARSE_CLASSES, GRADED_CLASSES, USUAL_CLASSES)
ALL = [
    *(by_steps("century", per_year) for per_year in (12, 24, 48)),
    *(by_classes(tool, spacing) for tool in SOLVERS for spacing in SPACINGS),
    *(by_cohorts(tool, per_year) for tool in SOLVERS for per_year in (1, 2, 4)),
    *map(by_euler, (64, 256, 1024)),
    *(by_steps("ageless", per_year) for per_year in (12, 24, 48)),
    *(by_tolerance(tool, rtol) for tool in SOLVERS for rtol in (1e-3, 1e-5)),
    *map(by_days, (4, 1)),
    LASER,
]


def installed(contenders):
    if (PEERS / "installed").exists():
        return contenders
    print("The peers are not installed, so they are left out.\n", file=sys.stderr)
    return [each for each in contenders if each.tool in OURS]


def _run(contender, **options):
    keywords = {"case": getattr(cases, contender.model)()} | contender.keywords
    if contender.tool in THEIRS:
        options["python"] = PEERS / "bin" / "python"
    return apart(f"tools.{(OURS | THEIRS)[contender.tool]}.{contender.model}", keywords, **options)


@cache
def converged(model):
    finest = by_steps(model, 192) if model == "century" else by_tolerance("SciPy", 1e-11)
    return _run(finest, least_runs=1).answers[0]


def measure(contender):
    """Its `seconds`, peak `megabytes`, and `error`: that of the mean, if its runs are random."""
    found = _run(contender)
    found.error = abs(statistics.fmean(found.answers) / converged(contender.model) - 1)
    return found


def percent(error):
    return f"{100 * error:.2g}%" if error > SMALLEST_ERROR else f"under {SMALLEST_ERROR:.4%}"
