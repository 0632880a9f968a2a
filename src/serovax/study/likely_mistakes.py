"""Warnings for a study that is valid, but may well not say what its author meant."""

from collections.abc import Iterator

from serovax.errors import Caveat
from serovax.study.keys.programme import BareAge, Doses
from serovax.study.keys.study import Study

USUAL_MONTHS = (6, 8, 9, 11, 12, 13, 14, 15, 16, 18)
FAR_BELOW = 0.2
"""Of the disease's usual R0. Real surveys from before vaccination give down to a quarter of it."""


def about_r0(study: Study, r0: float) -> Iterator[Caveat]:
    usual = study.disease.r0
    if usual and study.infection.evidence not in (None, "r0") and r0 < FAR_BELOW * usual:
        message = (
            f"The evidence gives an R0 of {r0:.3g}, far below the usual {usual:.3g} for "
            f"{study.disease.name}, so elimination may look far too easy. Check that it is from "
            "before vaccination, and that its ages and columns were read as meant."
        )
        yield Caveat("r0_far_below_usual", message)


def about_dose_ages(study: Study) -> Iterator[Caveat]:
    for keys in study.programme:
        ages = [dose.age[0][0] for dose in (*study.past.routine, *keys.routine) if not dose.sex]
        first = min(ages, default=0.0)
        if isinstance(first, BareAge) and float(first) in USUAL_MONTHS:
            message = (
                f'In "{keys.name}", the first dose is at {first:g} years of age, as a bare number '
                f'is years. Write "{first:g} months" if you meant that. If you meant years, '
                f'"{first:g} years" says so, and ends this warning.'
            )
            yield Caveat("dose_age_in_years", message)


def changes_after(keys: Doses, last: int) -> bool:
    """Whether a stated coverage changes after a year. A country's record may run on past it."""
    if keys.history:
        return False
    for dose in filter(None, (*keys.routine, getattr(keys, "postpartum", None))):
        rows = dose.coverage if isinstance(dose.coverage, tuple) else ()
        if isinstance(dose.coverage, list) and dose.years:
            rows = tuple(enumerate(dose.coverage, dose.years[0]))
        held = [0.0, *(share for year, share in rows if year <= last)][-1]
        if any(year > last and share != held for year, share in rows):
            return True
    return False
