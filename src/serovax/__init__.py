"""From a serosurvey to compared vaccination programmes.

The names in `__all__` are the public interface; everything else is internal. Each is imported when
first used, so that the command line starts quickly.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from serovax.errors import Caveat, InputError
    from serovax.read.life_table import read_life_table
    from serovax.read.survey.layout import SurveyLayout
    from serovax.read.survey.serosurvey import read_serosurvey, read_serosurvey_groups
    from serovax.report.save import save
    from serovax.results.base import Estimate, Result
    from serovax.results.saved import load
    from serovax.study.analyses.attack import attack
    from serovax.study.analyses.cases import cases
    from serovax.study.analyses.contacts import contacts
    from serovax.study.analyses.fit import fit
    from serovax.study.analyses.mixture import mixture
    from serovax.study.analyses.outbreak import (
        outbreak_efficacy,
        outbreak_r0,
        outbreak_simulate,
        outbreak_size,
    )
    from serovax.study.analyses.outbreak_tables import (
        outbreak_fisher,
        outbreak_screening,
        outbreak_survey,
    )
    from serovax.study.analyses.titres import titres
    from serovax.study.bundled import examples, new
    from serovax.study.country.data import CountryData
    from serovax.study.elimination import threshold
    from serovax.study.optimise.run import optimise
    from serovax.study.run import run
    from serovax.study.schema.build import schema
    from serovax.study.sweep.run import sweep
    from serovax.validation.papers import validate

_HOMES = {
    "errors": ("Caveat", "InputError"),
    "read.survey.layout": ("SurveyLayout",),
    "read.life_table": ("read_life_table",),
    "read.survey.serosurvey": ("read_serosurvey", "read_serosurvey_groups"),
    "report.save": ("save",),
    "results.base": ("Estimate", "Result"),
    "results.saved": ("load",),
    "validation.papers": ("validate",),
    "study.analyses.attack": ("attack",),
    "study.bundled": ("examples", "new"),
    "study.analyses.cases": ("cases",),
    "study.analyses.contacts": ("contacts",),
    "study.country.data": ("CountryData",),
    "study.elimination": ("threshold",),
    "study.analyses.fit": ("fit",),
    "study.analyses.mixture": ("mixture",),
    "study.optimise.run": ("optimise",),
    "study.analyses.outbreak": (
        "outbreak_r0",
        "outbreak_size",
        "outbreak_simulate",
        "outbreak_efficacy",
    ),
    "study.analyses.outbreak_tables": ("outbreak_fisher", "outbreak_survey", "outbreak_screening"),
    "study.run": ("run",),
    "study.schema.build": ("schema",),
    "study.sweep.run": ("sweep",),
    "study.analyses.titres": ("titres",),
}
__all__ = [
    "Caveat",
    "CountryData",
    "Estimate",
    "InputError",
    "Result",
    "SurveyLayout",
    "attack",
    "cases",
    "contacts",
    "examples",
    "fit",
    "load",
    "mixture",
    "new",
    "optimise",
    "outbreak_efficacy",
    "outbreak_fisher",
    "outbreak_r0",
    "outbreak_screening",
    "outbreak_simulate",
    "outbreak_size",
    "outbreak_survey",
    "read_life_table",
    "read_serosurvey",
    "read_serosurvey_groups",
    "run",
    "save",
    "schema",
    "sweep",
    "threshold",
    "titres",
    "validate",
]


def __getattr__(name: str) -> Any:
    if name == "__version__":
        return import_module("importlib.metadata").version(__name__)
    for module, names in _HOMES.items():
        if name in names:
            return getattr(import_module(f"{__name__}.{module}"), name)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def __dir__() -> list[str]:
    return list(__all__)
