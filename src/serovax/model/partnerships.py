"""A route of infection through partners, such as sex or shared needles."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from serovax.errors import InputError
from serovax.model.ages import ByAge
from serovax.model.arrays import Floats
from serovax.model.disease import Shares
from serovax.model.population import Stratum

MOST_IMBALANCE = 3.0
"""Balancing may change no stratum's number of partners by more than this factor."""


@dataclass(frozen=True)
class Partnerships:
    name: str
    activity: tuple[ByAge, ...]
    """For each stratum, new partners a year. It is 0 for those who take no part."""
    risk: Shares
    """The chance that a partner in each compartment passes infection on."""
    between_sexes: bool = False
    assortative: float = 0.0
    """The share of partners sought in one's own activity level; the rest are found pro rata."""

    def activity_in(self, start: Floats, end: Floats) -> Floats:
        """[age range, stratum]."""
        return np.array([each.mean(start, end) for each in self.activity]).T

    def matrix(self, strata: Sequence[Stratum], offered: Floats) -> Floats:
        """[g, h]: partners in h for each that g seeks, over the partnerships that h offers.

        `offered[stratum]` is partnerships sought a year, for each person in the population. Two
        strata form the geometric mean of the numbers that each seeks with the other.
        """
        sexes, levels = ([getattr(s, key) for s in strata] for key in ("sex", "level"))
        may = np.array([[not self.between_sexes or a != b for b in sexes] for a in sexes])
        alike = may & np.array([[a == b for b in levels] for a in levels])

        def pro_rata(among: Floats) -> Floats:
            pool = among * offered
            return np.asarray(pool / pool.sum(axis=1, keepdims=True).clip(1e-300))

        choice = (1 - self.assortative) * pro_rata(may) + self.assortative * pro_rata(alike)
        sought = offered[:, None] * choice
        formed = np.sqrt(sought * sought.T)
        return np.asarray(formed / np.outer(offered, offered).clip(1e-300))

    def check(self, strata: Sequence[Stratum], offered: Floats) -> None:
        """Refuse partnerships that cannot balance."""
        place = f"{self.name} partnerships"
        if not offered.any():
            raise InputError(
                place, "nobody with a partner", "some new partners, at ages that are lived"
            )
        stratum, factor = self.most_changed(strata, offered)
        if not 1 / MOST_IMBALANCE <= factor <= MOST_IMBALANCE:
            keys = "`partners` and `links`"
            if self.between_sexes:
                keys = "`male_partners` and `male_classes` against `partners`, and any `links`"
            raise InputError(
                place,
                f"that {stratum.label} would get {factor:.3g} partners for each one sought",
                f"partnerships that balance within a factor of {MOST_IMBALANCE:g}",
                f"Check {keys}. Each side must report about as many in all as the other, and "
                "with assortative mixing so must each activity class.",
            )

    def most_changed(self, strata: Sequence[Stratum], offered: Floats) -> tuple[Stratum, float]:
        """The stratum whose partners balancing changes most, and the factor on them."""
        got = np.where(offered > 0, self.matrix(strata, offered) @ offered, 1.0)
        index = int(np.abs(np.log(got.clip(1e-300))).round(9).argmax())
        return strata[index], float(got[index])
