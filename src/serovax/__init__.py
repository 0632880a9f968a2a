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
    from serovax.study.analyses.attack import force_from_attack_rates
    from serovax.study.analyses.cases import force_from_cases
    from serovax.study.analyses.contacts import contact_matrix
    from serovax.study.analyses.fit import fit_serosurvey
    from serovax.study.analyses.mixture import titre_mixture
    from serovax.study.analyses.outbreak import (
        outbreak_r0,
        outbreak_size,
        simulate_outbreaks,
        vaccine_efficacy,
    )
    from serovax.study.analyses.outbreak_tables import (
        fisher_test,
        outbreak_survey,
        screening_efficacy,
    )
    from serovax.study.analyses.titres import titre_regression
    from serovax.study.bundled import examples, new
    from serovax.study.country.data import CountryData
    from serovax.study.elimination import threshold
    from serovax.study.optimise.run import optimise
    from serovax.study.run import run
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
    "study.analyses.attack": ("force_from_attack_rates",),
    "study.bundled": ("examples", "new"),
    "study.analyses.cases": ("force_from_cases",),
    "study.analyses.contacts": ("contact_matrix",),
    "study.country.data": ("CountryData",),
    "study.elimination": ("threshold",),
    "study.analyses.fit": ("fit_serosurvey",),
    "study.analyses.mixture": ("titre_mixture",),
    "study.optimise.run": ("optimise",),
    "study.analyses.outbreak": (
        "outbreak_r0",
        "outbreak_size",
        "simulate_outbreaks",
        "vaccine_efficacy",
    ),
    "study.analyses.outbreak_tables": ("fisher_test", "outbreak_survey", "screening_efficacy"),
    "study.run": ("run",),
    "study.sweep.run": ("sweep",),
    "study.analyses.titres": ("titre_regression",),
}
__all__ = [
    "Caveat",
    "CountryData",
    "Estimate",
    "InputError",
    "Result",
    "SurveyLayout",
    "contact_matrix",
    "examples",
    "fisher_test",
    "fit_serosurvey",
    "force_from_attack_rates",
    "force_from_cases",
    "load",
    "new",
    "optimise",
    "outbreak_r0",
    "outbreak_size",
    "outbreak_survey",
    "read_life_table",
    "read_serosurvey",
    "read_serosurvey_groups",
    "run",
    "save",
    "screening_efficacy",
    "simulate_outbreaks",
    "sweep",
    "threshold",
    "titre_mixture",
    "titre_regression",
    "vaccine_efficacy",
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
