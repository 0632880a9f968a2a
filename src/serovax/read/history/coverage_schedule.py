"""The ages of routine doses, from WHO's workbook of national schedules."""

import re
from collections import defaultdict

from serovax.errors import quote
from serovax.model.history import Kind
from serovax.read.history.options import LIVE, holds
from serovax.read.history.rows import Ledger, Rows
from serovax.read.tables.cells import key
from serovax.read.tables.table import Table
from serovax.units import YEARS_IN

SCHEDULE = ("schedule",)
VACCINE = ("vaccine code",)
Ages = dict[tuple[str, Kind], float]
_NUMBER = r"[0-9]{1,2}(?:\.[0-9]{1,2})?"
_UNIT = r"(hour|day|week|month|year)s?"
_VISIT = re.compile(rf"(\+?) ?({_NUMBER})(?: ?{_UNIT})?(?: ?- ?({_NUMBER}))? ?(?:{_UNIT})?")
_YEARS_AND_MONTHS = re.compile(r"\b([0-9]{1,2}) years? and ([0-9]{1,2}) months?")
_SAME_VISIT = 2.5 / 12
"""Two vaccines listed closer together than this are alternatives for one dose."""
_NEWBORN, _EARLIEST_LIVE, _LATEST_FIRST, _LATEST_SECOND = 0.04, 7 / 12, 3, 15


def parse_schedule(text: str) -> list[float] | None:
    """The ages in "9, 18 months; 4-6 years;". A range gives its start, and "+1" an interval."""
    text = " ".join(text.lower().split())
    text = _YEARS_AND_MONTHS.sub(lambda m: f"{12 * int(m[1]) + int(m[2])} months", text)
    ages: list[float] = []
    for part in re.split("[;:]", re.sub(r"; ?(or|above) [^;]*", "", text)):
        visits, unit = [], None
        for item in reversed([item.strip() for item in part.split(",") if item.strip()]):
            if item in ("birth", "births"):
                visits.append((False, 0.0))
            elif re.fullmatch(_UNIT, item):
                unit = item.removesuffix("s")
            elif (match := _VISIT.fullmatch(item)) and (unit := match[3] or match[5] or unit):
                visits.append((bool(match[1]), float(match[2]) * YEARS_IN[unit]))
            else:
                return None
        for is_interval, age in reversed(visits):
            if is_interval and not ages:
                return None
            ages.append(age + (ages[-1] if is_interval else 0))
    return ages if ages and ages == sorted(ages) else None


def read_schedule(table: Table, disease: str, ledger: Ledger) -> Ages:
    """Each country's ages for the first and second doses."""
    wanted = table.where(table.require(VACCINE), lambda code: _is_for(code, disease))
    rows = Rows(ledger.keep(table, wanted, "of other vaccines"))
    texts, extents = rows.text(SCHEDULE), rows.text(("entire part",))
    listed: dict[str, list[tuple[int, list[float]]]] = defaultdict(list)
    for row in rows.usable():
        if (ages := parse_schedule(texts[row])) is None:
            said = f"the schedule {quote(texts[row])} gives no fixed ages"
            rows.reject(row, said if texts[row] else "the schedule is blank")
        else:
            listed[rows.countries[row]].append((row, ages))
    found: Ages = {}
    for country, schedules in listed.items():
        national = [row for row, _ in schedules if key(extents[row]) != "part"]
        for row, _ in schedules:
            if national and row not in national:
                rows.reject(row, "the schedule is for part of the country")
        kept = [ages for row, ages in schedules if row not in rows.faults]
        found |= {(country, kind): age for kind, age in _doses(kept, disease).items()}
    ledger.unused += rows.unused()
    return found


def _is_for(code: str, disease: str) -> bool:
    if disease == "hepatitis B":
        return bool(re.search("hep(?!a)", key(code))) and "adult" not in key(code)
    return holds(code, disease)


def _doses(schedules: list[list[float]], disease: str) -> dict[Kind, float]:
    """For hepatitis B, the end of the infant course. Otherwise the first two visits."""
    visits = sorted({age for ages in schedules for age in ages})
    if disease == "hepatitis B":
        courses = [[age for age in ages if _NEWBORN < age <= 1] for ages in schedules]
        ends = [course[:3][-1] for course in courses if len(course) > 1]
        return {"first": min(ends)} if ends else {}
    visits = [age for age in visits if disease not in LIVE or age >= _EARLIEST_LIVE]
    if not visits or visits[0] > _LATEST_FIRST:
        return {}
    first = visits[0]
    together = {age for ages in schedules if first in ages for age in ages}
    later = [age for age in visits[1:] if age in together or age - first > _SAME_VISIT]
    if later and later[0] <= _LATEST_SECOND:
        return {"first": first, "second": later[0]}
    return {"first": first}
