"""Survival by age: type I, type II and life tables, all in one form."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise

import numpy as np
from numpy.typing import ArrayLike

from serovax.errors import InputError, quote
from serovax.model.arrays import Floats


@dataclass(frozen=True)
class Mortality:
    """Of those born, `alive[i]` live past `ages[i]`, then die at the rate `hazards[i]`.

    Survival may drop at an age, which is how type I ends: with nobody alive. Otherwise the last
    hazard holds for ever.
    """

    ages: tuple[float, ...]
    alive: tuple[float, ...]
    hazards: tuple[float, ...]
    name: str = "life table"

    def __post_init__(self) -> None:
        if not len(self.ages) == len(self.alive) == len(self.hazards) > 0:
            raise InputError("life table", "columns of unequal length", "one row for each age")
        if self.ages[0] != 0 or not all(a < b for a, b in pairwise(self.ages)):
            raise InputError("life table", f"ages {quote(self.ages)}", "rising ages from 0")
        if self.alive[0] != 1 or not all(0 <= b <= a for a, b in pairwise(self.alive)):
            raise InputError("life table", quote(self.alive), "survival that falls from 1")
        if not all(0 <= hazard < math.inf for hazard in self.hazards):
            raise InputError("life table", quote(self.hazards), "death rates of 0 or more")
        if self.alive[-1] > 0 and self.hazards[-1] == 0:
            raise InputError("life table", "no deaths in the last age group", "a rate above 0")

    @classmethod
    def type_i(cls, life_expectancy: float) -> "Mortality":
        """Everyone lives to the same age."""
        return cls((0.0, life_expectancy), (1.0, 0.0), (0.0, 0.0), "type I")

    @classmethod
    def type_ii(cls, life_expectancy: float) -> "Mortality":
        """The death rate is the same at every age."""
        return cls((0.0,), (1.0,), (1 / life_expectancy,), "type II")

    @classmethod
    def from_rates(
        cls, ages: Sequence[float], rates: Sequence[float], name: str = "life table"
    ) -> "Mortality":
        """Death rates that are constant from each age until the next."""
        lost = np.cumsum(np.diff(ages) * np.asarray(rates[:-1]))
        alive = (1.0, *np.exp(-lost).tolist())
        return cls(tuple(map(float, ages)), alive, tuple(map(float, rates)), name)

    @cached_property
    def oldest(self) -> float:
        """The age that nobody outlives; infinite if there is none."""
        return next((a for a, s in zip(self.ages, self.alive, strict=True) if s == 0), math.inf)

    @property
    def life_expectancy(self) -> float:
        return float(self.years_lived(0.0, math.inf))

    def survival(self, age: ArrayLike) -> Floats:
        """The share of those born who live past a finite age."""
        at = np.asarray(age, dtype=float)
        row = np.searchsorted(self.ages, at, side="right") - 1
        since = at - np.take(self.ages, row)
        return np.asarray(np.take(self.alive, row) * np.exp(-np.take(self.hazards, row) * since))

    def years_lived(self, start: ArrayLike, end: ArrayLike, growth: float = 0.0) -> Floats:
        """The integral of survival(a) exp(-growth a) over each range [start, end)."""
        rows = int(np.count_nonzero(self.alive))
        edges = np.append(self.ages, np.inf)[: rows + 1]
        low = np.clip(np.asarray(start, dtype=float)[..., None], edges[:-1], edges[1:])
        high = np.clip(np.asarray(end, dtype=float)[..., None], low, edges[1:])
        hazard = np.array(self.hazards[:rows])
        first = self.alive[:rows] * np.exp(-hazard * (low - edges[:-1]) - growth * low)
        rate = np.where(np.abs(hazard + growth) < 1e-200, 1e-200, hazard + growth)
        return np.asarray((first * -np.expm1(-rate * (high - low)) / rate).sum(axis=-1))
