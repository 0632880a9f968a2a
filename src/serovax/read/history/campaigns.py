"""Rounds of vaccination from WHO's list of campaigns, and from VIMC's campaign rows."""

import math
import re
from contextlib import suppress
from dataclasses import replace

import numpy as np

from serovax.errors import Caveat, InputError, quote
from serovax.model.history import RecordedCampaign
from serovax.read.history.campaign_ages import OLDEST, named_sex, parse_age_group
from serovax.read.history.campaign_rounds import Phasing, Round
from serovax.read.history.coverage import AGE_FIRST, ANTIGEN, BOTH_SEXES, COVERAGE, SEX
from serovax.read.history.options import LIVE, HistoryOptions, holds, is_vaccine
from serovax.read.history.rows import Ledger, Rows, refuse_fractions, shown
from serovax.read.tables.cells import key
from serovax.read.tables.dates import read_dates
from serovax.read.tables.sheet import describe_rows
from serovax.read.tables.table import Table

INTERVENTION, AGE_GROUP = ("intervention",), ("age group",)
TARGET, REACHED = ("target population", "target"), ("reached population",)
PLANNED_COVERAGE = 0.9
YOUNGEST = 0.5
"""Campaigns do not give live vaccines below this age, though "<5 Y" starts at birth."""
_DONE = ("", "done", "completed", "ongoing")
_WIDE_AREA = ("catchup", "speedup", "followup", "campaign", "sia")
_SEX_FIRST = re.compile(r"(only )?(cbaw|wcba|wom[ae]n|girls|(fe)?males?|men|boys)\b", re.IGNORECASE)
_LATER_ROUND = re.compile(r"\bround [2-9]\b|\b(2nd|3rd|second|third) round\b", re.IGNORECASE)


def read_campaign_list(
    table: Table, disease: str, options: HistoryOptions, ledger: Ledger
) -> list[Round]:
    """WHO's list of measles and rubella campaigns."""
    column = table.require(INTERVENTION)
    others = table.where(column, lambda text: _holding(text, disease) == {False})
    if not (table := ledger.keep(table, ~others, f"of vaccines without {disease}")):
        return []
    rows = Rows(table)
    for row, vaccine in enumerate(table.text(column)):
        if None in (holding := _holding(vaccine, disease)):
            rows.reject(row, f"the vaccine is {shown(vaccine)}, which is not a known one")
        elif False in holding:
            rows.reject(row, f"only an unknown part of the {quote(vaccine)} doses held {disease}")
    dates = _dates(rows, ledger)
    target, doses = (rows.numbers(table.find(names), counts=True) for names in (TARGET, REACHED))
    per_cent = (name for name in table.columns if key(name).startswith("percentreached"))
    shares = rows.per_cent(next(per_cent, None))
    refuse_fractions(shares, table.source)
    np.divide(doses, target, out=shares, where=np.isnan(shares) & (target > 0))
    statuses = rows.text(("implementation status", "status"))
    ages, extents, activities = map(rows.text, (AGE_GROUP, ("extent",), ("activity",)))
    remarks = rows.text(("areas/comments", "comments"))
    rounds = []
    for row in rows.usable():
        planned = key(statuses[row]) == "planned"
        if key(statuses[row]) not in _DONE and not (planned and options.planned):
            rows.reject(row, f"its status is {quote(statuses[row])}")
            if planned:
                ledger.planned.append((table.source, rows.countries[row], dates[row][0]))
        elif (group := parse_age_group(ages[row])) is None:
            rows.reject(row, f"the age group is {shown(ages[row])}, which gives no clear ages")
        else:
            remark = remarks[row]
            campaign = RecordedCampaign(
                *dates[row],
                _old_enough(group.ages, disease),
                group.sex or (named_sex(remark) if _SEX_FIRST.match(remark) else None),
                doses=_known(doses[row]),
                target=_known(target[row]) or None,
                coverage=_known(shares[row]),
                subnational=key(extents[row]) != "national" or group.restricted,
            )
            phasing = _phasing(extents[row], activities[row], remark)
            assumed = options.assumed_coverage
            assumed = PLANNED_COVERAGE if planned and assumed is None else assumed
            rounds += _sized(rows, row, campaign, phasing, assumed)
    ledger.unused += rows.unused()
    ledger.missed += [rows.countries[row] for row in rows.faults if key(statuses[row]) in _DONE]
    return rounds


def read_vimc_campaigns(
    table: Table, disease: str, options: HistoryOptions, ledger: Ledger
) -> list[Round]:
    """VIMC's campaign rows. Their doses are the target times its coverage."""
    wanted = table.where(table.require(ANTIGEN), lambda text: not text or holds(text, disease))
    if not (table := ledger.keep(table, wanted, f"of campaigns without {disease}")):
        return []
    rows = Rows(table)
    rows.reject_cells(table.missing(table.require(ANTIGEN)), table.require(ANTIGEN), "a vaccine")
    years, sexes = rows.years(), rows.text(SEX)
    first, last = (rows.numbers(table.require(names)) for names in (AGE_FIRST, ("age last",)))
    target = rows.numbers(table.find(TARGET))
    shares = rows.fractions(table.require(COVERAGE))
    rounds = []
    for row in rows.usable():
        sex = named_sex(sexes[row])
        if not first[row] <= last[row] <= 2 * OLDEST:
            rows.reject(row, "age_first and age_last give no range of ages")
        elif sex is None and key(sexes[row]) not in BOTH_SEXES:
            rows.reject(row, f"the sex is {quote(sexes[row])}, not male, female or both")
        elif shares[row] == 0 or target[row] == 0:
            rows.reject(row, "it reaches nobody")
        else:
            ages = _old_enough((float(first[row]), _after(float(last[row]))), disease)
            campaign = RecordedCampaign(
                years[row], 1, ages, sex, None, _known(target[row]), _known(shares[row])
            )
            rounds += _sized(rows, row, campaign, "unknown", options.assumed_coverage)
    ledger.unused += rows.unused()
    ledger.missed += [rows.countries[row] for row in rows.faults if shares[row] != 0]
    return rounds


def _sized(
    rows: Rows, row: int, campaign: RecordedCampaign, phasing: Phasing, assumed: float | None
) -> list[Round]:
    """The round, if its size is known or assumed. Otherwise its row is rejected."""
    no_result = campaign.doses is None and campaign.coverage is None
    if campaign.ages[0] >= campaign.ages[1]:
        rows.reject(row, "its ages are too young for the vaccine")
    elif campaign.subnational and campaign.doses is None and campaign.target is None:
        rows.reject(row, "it is not national, and gives neither its doses nor its target")
    elif no_result and assumed is None:
        rows.reject(row, "it gives neither doses nor coverage (see `assumed_coverage`)")
    else:
        campaign = replace(campaign, coverage=assumed) if no_result else campaign
        line = int(rows.table.lines[row])
        return [Round(rows.table.source, line, rows.countries[row], campaign, phasing, no_result)]
    return []


def _holding(vaccines: str, disease: str) -> set[bool | None]:
    """For each vaccine of "Measles/MR", whether it holds the antigen; None if it is unknown."""
    names = vaccines.split("/")
    return {holds(name, disease) if is_vaccine(name) else None for name in names}


def _phasing(extent: str, activity: str, remark: str) -> Phasing:
    if key(activity) in ("or", "mopup") or _LATER_ROUND.search(remark):
        return "alone"
    if "roll" in key(extent) or re.search(r"\bphase", f"{activity} {remark}".lower()):
        return "years"
    if key(extent) == "national" or key(activity) not in _WIDE_AREA:
        return "alone"
    return "years" if key(activity) in ("catchup", "speedup") else "year"


def _dates(rows: Rows, ledger: Ledger) -> list[tuple[int, int]]:
    """The year and month of each start. With no date near the row's year, it is January."""
    years, table = rows.years(), rows.table
    starts: dict[str, tuple[int, int]] = {}
    if (column := table.find(("start date",))) is None:
        return [(year, 1) for year in years]
    texts = table.text(column)
    full = ~table.missing(column)
    for row, text in enumerate(texts):
        if match := re.fullmatch(r"([0-9]{4})-(0[1-9]|1[0-2])", text):
            starts[text], full[row] = (int(match[1]), int(match[2])), False
    try:
        starts |= _months(table.take(full), column)
    except InputError:
        for row in np.flatnonzero(full).tolist():
            with suppress(InputError):
                starts |= _months(table.take(np.array([row])), column)
    if unread := [row for row in np.flatnonzero(full).tolist() if texts[row] not in starts]:
        message = (
            f"{table.source}, {describe_rows(table.lines[unread])}: a start date such as "
            f"{quote(texts[unread[0]])} is not clear, so the campaign was put in January of its "
            "year. Write dates as 2024-03-31."
        )
        ledger.warnings.append(Caveat("campaign_dates_unread", message))
    dates = [starts.get(text, (0, 0)) for text in texts]
    return [d if abs(d[0] - year) <= 1 else (year, 1) for d, year in zip(dates, years, strict=True)]


def _months(table: Table, column: str) -> dict[str, tuple[int, int]]:
    if not table:
        return {}
    days = read_dates(table, [column])[0].astype("datetime64[D]").tolist()
    return {text: (day.year, day.month) for text, day in zip(table.text(column), days, strict=True)}


def _after(last: float) -> float:
    """Where a range ends whose last age, in completed years or months, is included."""
    if last.is_integer():
        return last + 1
    if math.isclose(last, math.ceil(last), abs_tol=0.01):
        return float(math.ceil(last))
    return (round(12 * last) + 1) / 12


def _old_enough(ages: tuple[float, float], disease: str) -> tuple[float, float]:
    return (max(ages[0], YOUNGEST), ages[1]) if disease in LIVE else ages


def _known(value: float) -> float | None:
    return None if math.isnan(value) else float(value)
