"""Anderson and May's appendix A on a fine grid of ages, with no use of serovax's engine.

Infection lasts no time, and maternal protection is lost at a constant rate.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from serovax.model.arrays import Floats

STEP = 0.005
AGES = np.arange(STEP / 2, 90, STEP)
TRACE, MOST_ROUNDS = 1e-9, 500
Immunity = Mapping[float, float] | Floats | None
"""The share immune from each age on, or at each of `AGES`."""


def by_age(steps: Mapping[float, float]) -> Floats:
    """Each value holds from its age until the next."""
    return np.array(list(steps.values()))[np.searchsorted(list(steps), AGES) - 1]


@dataclass(frozen=True)
class Endemic:
    """Forces in age classes, where everyone lives to `life`. `pattern` is as "12 22"."""

    edges: Sequence[float]
    forces: Sequence[float]
    pattern: str
    life: float
    maternal: float

    def _in_classes(self, density: Floats) -> Floats:
        return np.asarray(np.bincount(np.searchsorted(self.edges, AGES) - 1, density) * STEP)

    def _force(self) -> Floats:
        return by_age(dict(zip(self.edges, self.forces, strict=True)))

    def _people(self) -> Floats:
        return by_age({0: 1 / self.life, self.life: 0})

    def _susceptible(self) -> Floats:
        """Equation A 6, for those who lose maternal protection at each earlier age."""
        escaped = np.exp(-(np.cumsum(self._force()) - self._force() / 2) * STEP)
        entering = np.exp(-AGES / self.maternal) / self.maternal * STEP / escaped
        return np.asarray(escaped * (np.cumsum(entering) - entering / 2))

    def mean_age(self) -> float:
        """Equation 32."""
        return float(np.average(AGES, weights=self._force() * self._susceptible() * self._people()))

    def immune(self) -> float:
        """Equation A 24."""
        return float(1 - np.average(self._susceptible(), weights=self._people()))

    def rates(self) -> Floats:
        """Equation A 21, solved for the pattern's unknowns."""
        infections = self._in_classes(self._force() * self._susceptible() * self._people())
        cells = np.array([[int(digit) - 1 for digit in row] for row in self.pattern.split()])
        equations = [np.bincount(row, infections, len(cells)) for row in cells]
        return np.asarray(np.linalg.solve(equations, self.forces)[cells])

    def _at_risk(self, immune: Immunity, people: Floats | None) -> Floats:
        """The susceptible by age, where there is no infection."""
        numbers = self._people() if people is None else people / (people.sum() * STEP)
        shares = immune if isinstance(immune, np.ndarray) else by_age({0: 0, **(immune or {})})
        return np.asarray(numbers * np.minimum(-np.expm1(-AGES / self.maternal), 1 - shares))

    def r(self, immune: Immunity = None, people: Floats | None = None) -> float:
        """The eigenvalue of equation A 31, with this immunity by age and these numbers by age."""
        cases = self.rates() * self._in_classes(self._at_risk(immune, people))
        return float(np.abs(np.linalg.eigvals(cases)).max())

    def cases(self, immune: Immunity, people: Floats | None = None) -> Floats:
        """Each age's share of infections in the long run, as they persist or fade.

        Equation A 21 is iterated, with the forces held at a trace if they fall below it.
        """
        at_risk, rates, forces = self._at_risk(immune, people), self.rates(), np.array(self.forces)
        classes = np.searchsorted(self.edges, AGES) - 1
        unexposed = -np.expm1(-AGES / self.maternal)
        for _ in range(MOST_ROUNDS):
            force = forces[classes]
            left = replace(self, forces=forces.tolist())._susceptible() / unexposed
            cases = force * left * at_risk
            found = rates @ self._in_classes(cases)
            found *= max(1, TRACE / found.max())
            if np.allclose(found, forces, rtol=1e-5, atol=0):
                break
            forces = found
        return np.asarray(cases / cases.sum())
