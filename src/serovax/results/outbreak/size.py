"""How large an outbreak may be: exactly, and in simulations."""

from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from serovax.errors import Caveat
from serovax.model.arrays import Floats, Ints
from serovax.model.outbreak import Introduction
from serovax.results.base import Cells, Result, text_table

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.figure import Figure


@dataclass(frozen=True, eq=False)
class Course:
    """The cases so far in one simulated outbreak."""

    days: Floats
    cases: Floats


@dataclass(frozen=True, eq=False)
class Simulation:
    runs: int
    seed: int
    infectious_days: float
    mean_cases: float
    median_days: float
    frequency: Floats
    """The share of runs with 0, 1, 2... cases."""
    cases: Ints
    days: Floats
    courses: tuple[Course, ...]


@dataclass(frozen=True, repr=False, eq=False)
class SizeResult(Result):
    """Cases never include the index cases."""

    introduction: Introduction
    r: float
    """The effective reproduction number at the start."""
    mean_cases: float
    at_least: int
    probability_at_least: float
    probability: Floats
    """Of 0, 1, 2... cases."""
    simulation: Simulation | None
    warnings: tuple[Caveat, ...]

    def headline(self) -> list[str]:
        start = self.introduction
        cases = "1 index case" if start.index_cases == 1 else f"{start.index_cases:,} index cases"
        lines = [
            f"The chance of {self.at_least:,} or more further cases is "
            f"{self.probability_at_least:.1%}.",
            f"With R0 {start.r0:g} and {cases} among {start.size:,} people, of whom "
            f"{start.susceptible:,} are susceptible, R starts at {self.r:.2f}.",
        ]
        if runs := self.simulation:
            lines.append(
                f"Half of {runs.runs:,} simulated outbreaks (seed {runs.seed}) were over within "
                f"{runs.median_days:,.1f} days."
            )
        return lines

    def cells(self) -> Cells:
        names = ["Chance of none", f"Chance of {self.at_least:,} or more", "Mean", "Median"]
        names.append("95% of outbreaks have at most")
        shown = {"Exact": self.probability}
        if self.simulation:
            shown["Simulated"] = self.simulation.frequency
        rows = zip(names, *map(self._statistics, shown.values()), strict=True)
        return ["Further cases", *shown], list(map(list, rows))

    def _statistics(self, chance: Floats) -> list[str]:
        median, most = np.searchsorted(np.cumsum(chance), [0.5, 0.95])
        shares = (f"{chance[0]:.1%}", f"{chance[self.at_least :].sum():.1%}")
        return [*shares, f"{chance @ np.arange(len(chance)):,.1f}", f"{median:,}", f"{most:,}"]

    def summary(self) -> str:
        return "\n".join([*self.headline(), "", *text_table(*self.cells())])

    def to_frame(self) -> "pd.DataFrame":
        import pandas as pd

        table = pd.DataFrame({"cases": range(len(self.probability))})
        table["probability"] = self.probability
        table["probability_at_least"] = np.cumsum(self.probability[::-1])[::-1].clip(0, 1)
        return table.assign(simulated=self.simulation.frequency) if self.simulation else table

    def tables(self) -> dict[str, "pd.DataFrame"]:
        import pandas as pd

        tables = {"sizes": self.to_frame()}
        if runs := self.simulation:
            numbers = np.arange(1, runs.runs + 1)
            tables["runs"] = pd.DataFrame({"run": numbers, "cases": runs.cases, "days": runs.days})
        return tables

    def plot(self) -> "Figure":
        from serovax.plot.outbreak.size import size_figure

        return size_figure(self)


@dataclass(frozen=True, repr=False, eq=False)
class SimulatedSizes(SizeResult):
    """The exact sizes, with a `simulation` beside them."""
