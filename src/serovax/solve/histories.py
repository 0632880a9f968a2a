"""A programme as a list of visits, with as few dose histories as it needs."""

import math
from collections import defaultdict
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from serovax.errors import InputError
from serovax.model.arrays import Floats, Ints
from serovax.model.disease import Disease
from serovax.model.population import Stratum
from serovax.model.programme import Campaign, Delivery, Dose, Programme, Timing, Vaccine
from serovax.solve.kernel.dosing import CORRELATED, IN_ORDER, PRO_RATA, Visits

MOST_HISTORIES = 64
NO_DOSE = -1
"""In place of a dose's number, at a visit that only merges histories that no longer matter."""


class History(NamedTuple):
    unreached: bool = False
    routine: int = 0
    """How many routine doses, for as long as a later one depends on it."""
    ever: bool = False
    """Any dose at all, for as long as a campaign depends on it."""
    under_way: frozenset[int] = frozenset()
    """Doses had, that others in the cohort are still to have late."""


class Event(NamedTuple):
    age: float
    dose: int
    weight: float
    efficacy: float = 0.0
    """At the ages that the dose is really given, which may not be this one."""


@dataclass(frozen=True, eq=False)
class Schedule:
    """`visits` has a row for each entry of `ages`, in order, and then one for each campaign."""

    visits: Visits
    ages: Floats
    doses: Ints
    weights: Floats
    efficacy: Floats
    newborn: Floats
    """[history]: shares at birth."""
    last_age: Floats
    """[history]: nobody has it after the visits at this age."""


def _events(programme: Programme, snap: Callable[[Timing], Timing]) -> list[Event]:
    events = []
    for number, dose in enumerate(programme.routine):
        weights: dict[float, float] = defaultdict(float)
        taken: dict[float, float] = defaultdict(float)
        takes = dose.vaccine.take.at([age for age, _ in dose.timing]).tolist()
        for visit, take in zip(dose.timing, takes, strict=True):
            for age, weight in snap((visit,)):
                weights[age] += weight
                taken[age] += weight * take
        events += [Event(age, number, w, taken[age] / w) for age, w in weights.items()]
    ends = {max(snap(((age, 1.0),)))[0] for age in {each.ages[1] for each in programme.campaigns}}
    events += [Event(age, NO_DOSE, 0.0) for age in ends]
    starts = [dose.timing[0][0] for dose in programme.routine] + [math.inf]
    return sorted(events, key=lambda event: (event.age, starts[event.dose]))


def _audiences(doses: Sequence[Dose]) -> list[Delivery]:
    """With no earlier routine dose to favour, a routine dose is simply for everyone."""
    first = min((dose.timing[0][0] for dose in doses if dose.routine), default=0.0)
    return [
        "everyone" if d.routine and d.timing[0][0] == first and d.to != "recipients" else d.to
        for d in doses
    ]


def _rank(to: Delivery, had: int, most: int) -> int:
    """The place in the queue of someone who has had so many of at most so many earlier doses."""
    match to:
        case "everyone":
            return 0
        case "recipients first":
            return most - had
        case "missed first":
            return had
        case "recipients":
            return 0 if had else -1
        case "missed":
            return -1 if had else 0
    return 0 if had else 1


def _courses(doses: Sequence[Dose]) -> list[int]:
    """A number for each dose. Entries that carry on one dose through different years share it."""
    numbers: list[int] = []
    for index, dose in enumerate(doses):
        same = (
            number
            for number, earlier in zip(numbers, doses, strict=False)
            if (earlier.timing, earlier.sex, earlier.routine)
            == (dose.timing, dose.sex, dose.routine)
            and not any(
                doses[k].coverage.overlaps(dose.coverage)
                for k, n in enumerate(numbers)
                if n == number
            )
        )
        numbers.append(next(same, index))
    return numbers


class _Outline(NamedTuple):
    """All that decides the histories. Coverage and efficacy do not, so draws share it."""

    events: tuple[tuple[float, int], ...]
    """Ages and doses."""
    routine: tuple[bool, ...]
    audiences: tuple[Delivery, ...]
    courses: tuple[int, ...]
    """These three have an entry for each dose."""
    campaigns: tuple[Delivery, ...]
    unreached: bool


class _Planner:
    """Follows the histories that a cohort can have, from one event to the next."""

    def __init__(self, outline: _Outline) -> None:
        self.outline = outline
        self.last_visit = {dose: position for position, (_, dose) in enumerate(outline.events)}
        for number, course in enumerate(outline.courses):
            self.last_visit[course] = max(self.last_visit[course], self.last_visit[number])
        choosy = [
            (routine, self.last_visit[number])
            for number, routine in enumerate(outline.routine)
            if outline.audiences[number] != "everyone"
        ]
        self.count_until = max((at for routine, at in choosy if routine), default=-1)
        self.ever_until = max((at for routine, at in choosy if not routine), default=-1)
        self.choosy_campaigns = any(to != "everyone" for to in outline.campaigns)
        if self.choosy_campaigns:
            self.ever_until = max(self.ever_until, self.last_visit[NO_DOSE])

    def tidy(self, history: History, position: int) -> History:
        """Forget whatever no event after this one asks about."""
        return History(
            history.unreached and position < len(self.outline.events) - 1,
            history.routine if position < self.count_until else 0,
            history.ever and position < self.ever_until,
            frozenset(dose for dose in history.under_way if position < self.last_visit[dose]),
        )

    def row(self, position: int, history: History, most: int) -> tuple[int, bool, History, History]:
        """Rank, whether still waiting, and the next history with the dose and without it."""
        number, passed = self.outline.events[position][1], self.tidy(history, position)
        if number == NO_DOSE or history.unreached:
            return -1, False, passed, passed
        routine, course = self.outline.routine[number], self.outline.courses[number]
        waiting = course not in history.under_way
        had = max(history.routine - (not waiting), 0) if routine else int(history.ever)
        rank = _rank(self.outline.audiences[number], had, most if routine else 1)
        after = History(False, history.routine + routine, True, history.under_way | {course})
        return (
            rank,
            waiting,
            self.tidy(after, position) if rank >= 0 and waiting else passed,
            passed,
        )

    def after_campaign(self, history: History) -> History:
        marked = self.choosy_campaigns and not history.unreached
        return history._replace(ever=True) if marked else history


@lru_cache(maxsize=128)
def _follow(outline: _Outline) -> tuple[Ints, Floats]:
    """`_Planner.row` as [its part, visit, history], and each history's last age."""
    plan = _Planner(outline)
    now = [History(), *([History(unreached=True)] if outline.unreached else [])]
    last_age = dict.fromkeys(now, 0.0)
    rows = []
    for position, (age, _) in enumerate(outline.events):
        if position <= plan.last_visit.get(NO_DOSE, -1):
            now = list(dict.fromkeys([*now, *map(plan.after_campaign, now)]))
        last_age |= dict.fromkeys(now, age)
        if len(last_age) > MOST_HISTORIES:
            raise InputError(
                "programme",
                f"over {MOST_HISTORIES} dose histories",
                "fewer doses that overlap in age or depend on each other",
                'Set to = "everyone" for some of them.',
            )
        most = max(history.routine for history in now)
        rows.append({history: plan.row(position, history, most) for history in now})
        now = list(dict.fromkeys(h for row in rows[-1].values() for h in row[2:]))
    last_age |= dict.fromkeys(now, math.inf)
    for to in outline.campaigns:
        ranks = {h: -1 if h.unreached else _rank(to, h.ever, 1) for h in last_age}
        after = {h: plan.after_campaign(h) for h in last_age}
        rows.append({h: (ranks[h], True, after[h], h) for h in last_age if after[h] in last_age})

    index = {history: number for number, history in enumerate(last_age)}
    moves = np.empty((4, len(rows), len(index)), dtype=np.int64)
    moves[0], moves[1], moves[2:] = -1, False, np.arange(len(index))
    for visit, row in enumerate(rows):
        for history, (rank, waiting, dosed, passed) in row.items():
            moves[:, visit, index[history]] = rank, waiting, index[dosed], index[passed]
    return moves, np.array(list(last_age.values()))


def schedule(
    programme: Programme,
    disease: Disease,
    strata: Sequence[Stratum],
    snap: Callable[[Timing], Timing] = lambda timing: timing,
) -> Schedule:
    """`snap` moves a dose's ages onto those at which a solver can give it."""
    events = _events(programme, snap)
    unreached = programme.unreached if events else 0.0
    outline = _Outline(
        tuple(event[:2] for event in events),
        tuple(dose.routine for dose in programme.routine),
        tuple(_audiences(programme.routine)),
        tuple(_courses(programme.routine)),
        tuple(campaign.to for campaign in programme.campaigns),
        bool(unreached),
    )
    moves, last_age = _follow(outline)
    given = [programme.routine[e.dose] if e.dose != NO_DOSE else None for e in events]
    audiences = [outline.audiences[e.dose] if e.dose != NO_DOSE else "everyone" for e in events]
    offered = [*given, *programme.campaigns]
    newborn = np.zeros(len(last_age))
    newborn[: 1 + bool(unreached)] = [1 - unreached, unreached][: 1 + bool(unreached)]
    return Schedule(
        _visits(moves, offered, [*audiences, *outline.campaigns], disease, strata),
        np.array([event.age for event in events], dtype=float),
        np.array([event.dose for event in events], dtype=np.int64),
        np.array([event.weight for event in events], dtype=float),
        np.array([event.efficacy for event in events], dtype=float),
        newborn,
        last_age,
    )


def _visits(
    moves: Ints,
    offered: Sequence[Dose | Campaign | None],
    audiences: Sequence[Delivery],
    disease: Disease,
    strata: Sequence[Stratum],
) -> Visits:
    count, compartments = len(offered), len(disease.compartments)
    visits = Visits(
        rule=np.full(count, IN_ORDER),
        correlation=np.zeros(count),
        strata=np.zeros((count, len(strata)), dtype=bool),
        rank=moves[0],
        waiting=moves[1].astype(bool),
        dosed=moves[2],
        passed=moves[3],
        response=np.zeros((count, compartments, compartments)),
        doses=np.zeros(count),
        alive=disease.alive,
        immune=disease.beyond_doses,
        shares=np.array([stratum.share for stratum in strata]),
    )
    responses: dict[Vaccine, Floats] = {}
    for visit, (dose, to) in enumerate(zip(offered, audiences, strict=True)):
        if dose is None:
            continue
        if dose.sex and not all(stratum.sex for stratum in strata):
            raise ValueError("A dose for one sex needs strata by sex.")
        if (response := responses.get(dose.vaccine)) is None:
            response = responses[dose.vaccine] = disease.response(dose.vaccine)
        visits.strata[visit] = [dose.sex in (None, stratum.sex) for stratum in strata]
        visits.response[visit], visits.doses[visit] = response, dose.vaccine.doses
        if not isinstance(to, str):
            visits.rule[visit], visits.correlation[visit] = CORRELATED, to
        elif to in ("recipients", "missed"):
            visits.rule[visit] = PRO_RATA
    return visits
