"""Durations, shares and age classes as people write them. Time is in years throughout."""

import math
import re
from collections.abc import Sequence

from serovax.errors import InputError, quote

DAYS_PER_YEAR = 365
YEARS_IN = {
    "hour": 1 / (24 * DAYS_PER_YEAR),
    "day": 1 / DAYS_PER_YEAR,
    "week": 7 / DAYS_PER_YEAR,
    "month": 1 / 12,
    "year": 1.0,
}
_SHORT_UNITS = {"h": "hour", "d": "day", "w": "week", "wk": "week", "mo": "month", "y": "year"}
_SHORT_UNITS |= {"hr": "hour", "yr": "year"}
_NUMBER = r"([0-9]{1,12}(?:\.[0-9]{0,20})?|\.[0-9]{1,20})"
_DURATION = re.compile(_NUMBER + r"\s*([a-z]+?)s?")
_BAND = re.compile(_NUMBER + r"\s*(\+|(-|–|to)\s*[0-9]).*")
_PER_CENT = re.compile("(-?)" + _NUMBER + r"\s*%")
_DECIMAL_COMMA = re.compile(r"(?<=[0-9]),(?=[0-9]{1,2}(?![0-9]))")


def is_number(value: object) -> bool:
    """Whether a value is a finite number. A boolean is not."""
    return isinstance(value, int | float) and not isinstance(value, bool) and abs(value) < 1e300


def parse_duration(value: object, place: str) -> float:
    """Years in a duration such as "9 months". A bare number is ambiguous, unless it is zero."""
    match = _DURATION.fullmatch(_tidy(value)) if isinstance(value, str) else None
    if match and (unit := _SHORT_UNITS.get(match[2], match[2])) in YEARS_IN:
        return float(match[1]) * YEARS_IN[unit]
    if value == "0" or (is_number(value) and value == 0):
        return 0.0
    raise InputError(
        place,
        quote(value),
        'a duration with its unit, such as "7 days" or "9 months"',
        "Use hours, days, weeks, months or years.",
    )


def parse_age(value: object, place: str) -> float:
    """An age in years, from a number of years, a duration such as "18 months", or "birth"."""
    if isinstance(value, str):
        text = _tidy(value)
        if text == "birth":
            return 0.0
        if _BAND.fullmatch(text):
            advice = (
                "For age classes, give only the lower edge of each, such as 0, 5, 10. For the ages "
                "of a dose or campaign, give a pair, such as [1, 5]."
            )
            raise InputError(place, quote(value), "one age", advice)
        return float(text) if re.fullmatch(_NUMBER, text) else parse_duration(value, place)
    if isinstance(value, int | float) and is_number(value) and value >= 0:
        return float(value)
    raise InputError(
        place, quote(value), "an age of 0 or more", 'Write years, such as 4, or "18 months".'
    )


def per_cent(text: str) -> float:
    """The fraction that text such as "80%" gives, or NaN."""
    match = _PER_CENT.fullmatch(_tidy(text))
    return float(match[1] + match[2]) / 100 if match else math.nan


def _tidy(text: str) -> str:
    """A comma before one or two digits can only be a decimal mark, unlike that of 1,000."""
    return _DECIMAL_COMMA.sub(".", text.strip().lower(), count=1)


def parse_share(value: object, place: str) -> float:
    """A share from 0 to 1, written as a fraction or as text such as "80%"."""
    share, advice = math.nan, 'Write it like 0.8 or "80%".'
    if isinstance(value, str):
        share = per_cent(value)
    elif isinstance(value, int | float) and is_number(value):
        share = float(value)
        if 2 <= share <= 100:
            advice = f'If that is per cent, write {share / 100:g} or "{share:g}%".'
    if not 0 <= share <= 1:
        raise InputError(place, quote(value), "a share from 0 to 1", advice)
    return share


def format_duration(years: float) -> str:
    """A duration in the unit that people would use for it."""
    months, weeks = years * 12, years / YEARS_IN["week"]
    if years >= 3 or (years >= 2 and math.isclose(years, round(years))):
        unit = "year"
    elif 3 <= weeks <= 50 and math.isclose(weeks, round(weeks)):
        unit = "week"
    elif months >= 3 or (months >= 1 and math.isclose(months, round(months))):
        unit = "month"
    else:
        unit = "hour" if 0 < years < YEARS_IN["day"] else "day"
    count = f"{years / YEARS_IN[unit]:.4g}"
    return f"{count} {unit}" + ("" if count == "1" else "s")


def class_label(start: float, end: float | None) -> str:
    """The label of the ages [start, end): "5-9" for [5, 10), and "20+" for an open class."""
    if end is None or math.isinf(end):
        return f"{start:.4g}+"
    if float(start).is_integer() and float(end).is_integer():
        return f"{start:g}" if end - start == 1 else f"{start:g}-{end - 1:g}"
    return f"{start:.4g} to <{end:.4g}"


def class_labels(edges: Sequence[float]) -> list[str]:
    """Labels for classes with these lower edges, the last of which is open."""
    return [class_label(a, b) for a, b in zip(edges, [*edges[1:], math.inf], strict=True)]
