"""States to start a projection from: shares by [stratum, compartment, slot] on 1 January."""

from dataclasses import replace

import numpy as np

from serovax.model import delivery
from serovax.model.ages import ByAge
from serovax.model.arrays import Floats
from serovax.model.disease import IMMUNE, SUSCEPTIBLE, Disease
from serovax.model.programme import Programme
from serovax.model.transmission import Setting, Transmission
from serovax.solve import cells
from serovax.solve.fixed_point import fixed_point
from serovax.solve.grid import grid_for
from serovax.solve.kernel.cohorts import carry, chain, sum_cells, weigh_mothers
from serovax.solve.kernel.propagator import advance, retally
from serovax.solve.matrices import exponentials
from serovax.solve.projection import Calendar, project

TOLERANCE = 1e-8
SMALLEST_SUM = 1e-14
MANY_GENERATIONS = 10
GENERATIONS = 8
"""Of mothers and children, before the search starts."""


class _Repeating:
    """The state that one step, taken with given propagators, turns into itself."""

    def __init__(self, transmission: Transmission, calendar: Calendar) -> None:
        self.setting = setting = transmission.setting
        self.grid = grid = grid_for(setting, calendar.per_year, None)
        self.size = size = len(setting.disease.compartments)
        partners = [block[None] for block in setting.other_routes[: len(setting.partnerships)]]
        layers, clock = transmission.matrix[None, None], np.zeros((1, 0))
        self.flows, self.cells = cells.cells_for(grid)
        self.contact = cells.contact_for(grid, layers, clock, partners, calendar.imports)
        self.work = cells.work_for(self.flows)
        empty = np.zeros((len(grid.shares), size, grid.slots))
        self.cohorts = cells.cohorts_for(grid, empty, np.ones(1), np.array([np.inf]), 0)
        self.births = delivery.births(setting.disease, ())[:size]
        self.mothers = setting.usual_mothers.copy()

    def fill(self, steps: Floats) -> Floats:
        """Fill the state from `steps[stratum, age range]`. Gives its cell sums and mothers."""
        pool, stay = self.grid.slots - 1, self.grid.survival[-1] / self.grid.growth
        state, newborn = self.cohorts.state, self.births @ self.mothers
        state[:, 0, :, 0] = newborn / newborn.sum()
        chain(steps, self.cells.bounds[0], state)
        entering = (1 - stay) * state[:, 0, :, pool, None]
        state[:, 0, :, pool] = np.linalg.solve(np.eye(self.size) - stay * steps[:, -1], entering)[
            ..., 0
        ]
        if self.setting.own_mothers:
            weigh_mothers(
                self.cells, self.cohorts, 0, *cells.fertility_for(self.grid), self.mothers
            )
            self.mothers /= self.mothers.sum()
        sum_cells(
            self.cells, self.contact, 0, self.cohorts, 0, float(self.grid.sizes.sum()), self.work
        )
        return np.concatenate([self.work.sums.ravel(), self.mothers])

    def exact(self, force: Floats, imports: float) -> Floats:
        """[stratum, age range]: propagators for one step, under a constant force in each mode."""
        start, end = (ages[0] for ages in self.grid.cell_ages)
        fixed, driven = delivery.rates(self.setting.disease, len(self.grid.shares), (), start, end)
        takes = self.setting.modes(start, end)[0]
        by_cell = takes[..., : len(force)] @ force + imports
        rates = (fixed + by_cell[..., None, None] * driven)[:, :, : self.size].swapaxes(0, 1)
        return np.asarray(exponentials(rates, np.array([1 / self.grid.per_year]))[0])

    def advance(self, half_steps: int) -> None:
        retally(self.cells, self.contact, 0, self.work)
        for _ in range(half_steps):
            advance(self.cells, self.contact, 0, 0.0, 0.5 / self.grid.per_year, self.work)

    def integrated(self) -> Floats:
        """[stratum, age range]: the kernel's propagators, as whole matrices."""
        strata, ages, (rows, columns) = (
            self.flows.strata,
            self.flows.ages,
            np.array(self.flows.entries).T,
        )
        steps, kept = np.zeros((strata * ages, self.size, self.size)), rows < self.size
        steps[:, rows[kept], columns[kept]] = self.work.stages[0, kept, : len(steps)].T
        return steps.reshape(strata, ages, self.size, self.size)


def equilibrium(
    transmission: Transmission, calendar: Calendar, force: Floats
) -> tuple[Floats, bool]:
    """The projection's own equilibrium, with imports, and whether the search for it converged.

    `force` is the steady state's. Starting from that state itself would set off a small cycle, as
    the two differ by the scheme's error.
    """
    repeating = _Repeating(transmission, calendar)
    work, first = repeating.work, repeating.exact(force, calendar.imports)
    for _ in range(GENERATIONS if transmission.setting.own_mothers else 1):
        sums = repeating.fill(first)
    scale = np.maximum(sums, SMALLEST_SUM)
    # With many generations in a step, a small error in the susceptible makes the search overshoot.
    generations = repeating.cells.fastest / calendar.per_year
    damping = 1.0 if generations < MANY_GENERATIONS else 0.3 / generations

    def step(scaled: Floats) -> Floats:
        sums, repeating.mothers[:] = np.split((scaled * scale).clip(0), [work.sums.size])
        work.sums[:] = sums.reshape(work.sums.shape)
        repeating.advance(2)
        return scaled + damping * (repeating.fill(repeating.integrated()) / scale - scaled)

    solved, converged = fixed_point(step, sums / scale, TOLERANCE * damping, longest_jump=0.2)
    step(solved)
    repeating.advance(1)
    cohorts = repeating.cohorts
    counted = np.zeros((len(cohorts.shares), repeating.flows.counters, cohorts.sizes.size))
    carry(repeating.cells, 0, cohorts, 0, work, counted)
    return cohorts.state[:, 0, :, : repeating.grid.slots], converged


def burnt_in(transmission: Transmission, calendar: Calendar, state: Floats, years: int) -> Floats:
    """The state after some years of seasons and school, with no vaccination or dated change."""
    population = transmission.setting.population.steady
    steady = replace(transmission, setting=replace(transmission.setting, population=population))
    before = replace(calendar, years=years, forcing=replace(calendar.forcing, changes=()))
    return project(steady, Programme(), before, state).state


def perturbed(disease: Disease, state: Floats, share: float) -> Floats:
    """The same, with a share of the susceptible made immune."""
    state = state.copy()
    state[:, disease.index[IMMUNE]] += share * state[:, disease.index[SUSCEPTIBLE]]
    state[:, disease.index[SUSCEPTIBLE]] *= 1 - share
    return state


def with_immunity(setting: Setting, per_year: int, immune: ByAge) -> Floats:
    """Nobody infected, and these shares immune. Maternal protection is part of each share, and
    lasts as long as it would have anyway.
    """
    grid, disease = grid_for(setting, per_year, None), setting.disease
    share = immune.mean(grid.ages[:-1], grid.ages[1:])
    state = np.zeros((len(grid.shares), len(disease.compartments), grid.slots))
    born = disease.index[disease.compartments[disease.index[IMMUNE]].bears]
    if disease.compartments[born].maternal:
        loss = -disease.generator(np.zeros(1), np.ones(1), False)[0, born, born]
        protected = -np.diff(np.exp(-loss * grid.ages)) * per_year / loss
        ranges = np.searchsorted(immune.ages, grid.mean_ages, side="right") - 1
        mean = (np.bincount(ranges, protected) / np.bincount(ranges).clip(1))[ranges]
        protected *= np.minimum(1.0, share / np.maximum(mean, 1e-300))
        left = 1 - np.minimum(mean, share)
        state[:, born], share = protected, 1 - (1 - protected) * (1 - share) / left.clip(1e-300)
    state[:, disease.index[IMMUNE]] = (share - state.sum(axis=1)).clip(0)
    state[:, disease.index[SUSCEPTIBLE]] = 1 - share
    return state
