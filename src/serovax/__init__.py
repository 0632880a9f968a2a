"""From a serosurvey to compared vaccination programmes.

Each command has a function of its name. The names in `__all__` are the public interface; everything
else is internal. Each is imported when first used, so that the command line starts quickly.
"""

from importlib import import_module

TYPE_CHECKING = False  # `typing` is slow to import, and Ctrl-C cannot be handled until this is done
if TYPE_CHECKING:
    from serovax.errors import Caveat, InputError
    from serovax.report.save import save
    from serovax.results.base import Estimate, Result
    from serovax.results.saved import load
    from serovax.study.analyses.attack import attack
    from serovax.study.analyses.cases import cases
    from serovax.study.analyses.contacts import contacts
    from serovax.study.analyses.country import country_data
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
    from serovax.study.elimination import threshold
    from serovax.study.optimise.run import optimise
    from serovax.study.run import run
    from serovax.study.schema.build import schema
    from serovax.study.sweep.run import sweep
    from serovax.validation.papers import validate

_HOMES = {
    "errors": ("Caveat", "InputError"),
    "report.save": ("save",),
    "results.base": ("Estimate", "Result"),
    "results.saved": ("load",),
    "study.analyses.attack": ("attack",),
    "study.analyses.cases": ("cases",),
    "study.analyses.contacts": ("contacts",),
    "study.analyses.country": ("country_data",),
    "study.analyses.fit": ("fit",),
    "study.analyses.mixture": ("mixture",),
    "study.analyses.outbreak": (
        "outbreak_efficacy",
        "outbreak_r0",
        "outbreak_simulate",
        "outbreak_size",
    ),
    "study.analyses.outbreak_tables": ("outbreak_fisher", "outbreak_screening", "outbreak_survey"),
    "study.analyses.titres": ("titres",),
    "study.bundled": ("examples", "new"),
    "study.elimination": ("threshold",),
    "study.optimise.run": ("optimise",),
    "study.run": ("run",),
    "study.schema.build": ("schema",),
    "study.sweep.run": ("sweep",),
    "validation.papers": ("validate",),
}
__all__ = [
    "Caveat",
    "Estimate",
    "InputError",
    "Result",
    "attack",
    "cases",
    "contacts",
    "country_data",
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
    "run",
    "save",
    "schema",
    "sweep",
    "threshold",
    "titres",
    "validate",
]

if TYPE_CHECKING:
    __version__: str
else:  # hidden from type checkers, so that they report a misspelt name

    def __getattr__(name: str) -> object:
        if name == "__version__":
            return import_module("importlib.metadata").version(__name__)
        for module, names in _HOMES.items():
            if name in names:
                return getattr(import_module(f"{__name__}.{module}"), name)
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def __dir__() -> list[str]:
    return list(__all__)
