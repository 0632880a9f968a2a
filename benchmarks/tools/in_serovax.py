"""The models in serovax, each from the projection's own equilibrium."""

from dataclasses import replace

import numpy as np
from projection import CALENDAR, PLAIN, STAGES, engine, measles

from serovax.model.mortality import Mortality
from serovax.model.population import Population
from serovax.model.programme import Dose, Programme
from serovax.model.transmission import Setting, Transmission


def century(case, per_year):
    """The case's other numbers came from these objects."""
    return engine(measles(), PLAIN, replace(CALENDAR, years=case.years, per_year=per_year))


def ageless(case, per_year):
    """The engine follows every cohort, though nothing here depends on age."""
    population = Population(Mortality.type_ii(case.lifetime), case.size)
    setting = Setting(population, replace(STAGES, maternal=0.0).disease())
    return engine(
        Transmission(setting, np.array([[case.beta]])),
        Programme((Dose.at(0.0, case.dose_protects),)),
        replace(CALENDAR, years=case.years, per_year=per_year),
        np.array([case.force]),
    )
