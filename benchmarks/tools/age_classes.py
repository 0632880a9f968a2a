"""The century of measles on age classes, for the tools that solve differential equations."""

import numpy as np

STAGES = MATERNAL, SUSCEPTIBLE, LATENT, INFECTIOUS, IMMUNE = range(5)


def edges_for(spacing):
    """`spacing` is a list of (up to this age, classes for each year of age)."""
    edges = [0.0]
    for end, per_year in spacing:
        edges += list(np.linspace(edges[-1], end, round((end - edges[-1]) * per_year) + 1)[1:])
    return np.array(edges)


class Classes:
    """People leave each class at a rate, as is usual in such tools.

    A flat state is [stage, class] as shares of everyone, and then the count of infections.
    """

    def __init__(self, case, spacing):
        edges = edges_for(spacing)
        self.case, self.edges, self.count = case, edges, len(edges) - 1
        self.ageing, self.births = 1 / np.diff(edges), 1 / case.lifetime
        self.first = self._starting_at(case.classes)
        self.member = np.searchsorted(self.first, np.arange(self.count), side="right") - 1
        """[class]: which of the classes that mix holds it."""
        self.dosed, self.protects = self._starting_at(case.dose_ages), np.array(case.dose_protects)
        self.in_campaign = slice(*self._starting_at(case.campaign_ages))
        younger = np.pad(np.cumsum(case.state, axis=1), ((0, 0), (1, 0)))
        ages = np.linspace(0, case.lifetime, younger.shape[1])
        self.start = np.append(np.diff([np.interp(edges, ages, row) for row in younger]), 0.0)

    def _starting_at(self, ages):
        found = np.searchsorted(self.edges, np.array(ages) - 1e-9)
        assert np.allclose(self.edges[found], ages), "each age must be a class edge"
        return found

    def between_campaigns(self, solver):
        return solver(self.case.campaign_every)

    def job(self, solver):
        """`solver(years)` gives a function that takes a flat state so many years on."""
        case, advance = self.case, self.between_campaigns(solver)

        def job():
            flat = self.start
            for _ in range(case.years // case.campaign_every):
                flat = np.array(flat)
                _protect(flat, self.in_campaign, case.campaign_protects)
                flat = advance(flat)
            return flat[-1]

        return job


class Cohorts(Classes):
    """Everyone moves up one class in the middle of each step, so that no cohort smears."""

    def __init__(self, case, per_year):
        super().__init__(case, [(case.lifetime, per_year)])
        self.ageing, self.births, self.per_year = np.zeros(self.count), 0.0, per_year

    def between_campaigns(self, solver):
        half, whole = solver(0.5 / self.per_year), solver(1 / self.per_year)
        steps = [whole] * (self.case.campaign_every * self.per_year - 1) + [half]

        def advance(flat):
            flat = half(flat)
            for step in steps:
                flat = step(self._aged(np.asarray(flat)))
            return flat

        return advance

    def _aged(self, flat):
        older = np.concatenate([[0.0], flat[:-2], flat[-1:]])
        older[: -1 : self.count] = 0
        older[MATERNAL * self.count] = 1 / self.count
        _protect(older, self.dosed, self.protects)
        return older


def lay_out(case, spacing=None, cohorts=None):
    return Cohorts(case, cohorts) if cohorts else Classes(case, spacing)


def _protect(flat, classes, share):
    state = flat[:-1].reshape(len(STAGES), -1)
    state[IMMUNE, classes] += share * state[SUSCEPTIBLE, classes]
    state[SUSCEPTIBLE, classes] *= 1 - share
