"""What a search counts as cost, and as burden."""

from collections.abc import Iterator

from serovax.decide import economics
from serovax.decide.scenario import EVERY_INFECTION, Scenario
from serovax.decide.search_goal import Value
from serovax.errors import Caveat, InputError, quote, suggest
from serovax.model.delivery import GIVEN
from serovax.model.disease import INFECTIONS
from serovax.model.hepatitis_b import NEW_CARRIERS
from serovax.solve.projection import Run
from serovax.study.design import Design
from serovax.study.draws import Chain
from serovax.study.economics.valuation import valuation
from serovax.study.keys.optimise import OptimiseKeys
from serovax.study.keys.study import Study

DALYS = "DALYs"
_MEASURES = {
    "cases": economics.CASES,
    "complications": economics.COMPLICATIONS,
    "deaths": economics.DEATHS,
    "years of life lost": economics.LIFE_LOST,
    DALYS: economics.DALYS,
}


class Accounts:
    def __init__(self, chain: Chain, harms: list[str], asked: OptimiseKeys) -> None:
        self.study, self.harms, self.with_treatment = chain.study, harms, asked.with_treatment
        self.currency = chain.study.economics.currency if chain.study.economics else None
        if self.with_treatment and not self.currency:
            raise InputError("optimise.with_treatment", "true", "[economics] too", "Or remove it.")
        figures = valuation(chain.study, chain.design)
        without = economics.value(chain.scenario, chain.runs[0], figures).burden
        counted = [*harms, *(name for name, row in _MEASURES.items() if without[row].any())]
        known = {name.casefold(): name for name in reversed(counted)}
        wanted = asked.burden or (DALYS if DALYS in counted else INFECTIONS)
        if wanted.casefold() not in known:
            expected = "one that this study counts: " + ", ".join(dict.fromkeys(counted))
            raise InputError("optimise.burden", quote(wanted), expected, suggest(wanted, counted))
        self.burden = known[wanted.casefold()]

    def value(self, study: Study, design: Design, scenario: Scenario) -> Value:
        """For one draw."""
        figures = valuation(study, design)
        harm = dict(zip(self.harms, [EVERY_INFECTION, *design.outcomes], strict=True)).get(
            self.burden
        )

        def measure(run: Run) -> tuple[float, float]:
            found = economics.value(scenario, run, figures)
            cost = found.cost if self.with_treatment else found.programme_cost
            cost = cost if self.currency else float(run.doses[:, GIVEN].sum())
            if harm:
                return cost, float(scenario.harm_by_slot(run, harm).sum())
            if self.burden == DALYS:
                return cost, found.dalys
            return cost, float(found.burden[_MEASURES[self.burden]].sum())

        return measure

    def method(self) -> Iterator[str]:
        if keys := self.study.economics:
            part = "with treatment" if self.with_treatment else "without treatment or its savings"
            yield (
                f"Cost is the programme's total over the projection, {part}, discounted at "
                f"{100 * keys.discount:.3g}% a year."
            )
        else:
            yield "The study has no [economics], so cost is the number of doses given."
        if self.burden == DALYS:
            rate = keys.discount_on_health if keys else 0.0
            how = f"discounted at {100 * rate:.3g}% a year" if rate else "not discounted"
            yield f"A DALY is a year of healthy life lost. They are {how}."

    def doubts(self) -> Iterator[Caveat]:
        late = self.burden not in (INFECTIONS, NEW_CARRIERS, "cases")
        if late and getattr(self.study.disease, "full_course", None):
            message = (
                "Liver disease comes decades after infection, and none is counted after the "
                "projection ends. That favours doses for older people over those for infants: "
                f'raise projection.years, or compare with burden = "{NEW_CARRIERS}".'
            )
            yield Caveat("horizon_cuts_benefits", message)
