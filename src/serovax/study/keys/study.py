"""The sections and keys of a study file. `docs/study.md` explains each."""

import math
from collections.abc import Mapping
from typing import Annotated, Any, Self

from pydantic import Field, PlainValidator, model_validator

from serovax.errors import InputError, quote
from serovax.model.ages import MOST_CLASSES, OLDEST_AGE
from serovax.model.patterns import ALIASES, KINDS, NAMED, Pattern, parse_pattern
from serovax.study.keys import country as keys_country
from serovax.study.keys import fields
from serovax.study.keys.economics import Conditions, EconomicsKeys
from serovax.study.keys.fields import (
    Age,
    AgeRange,
    Duration,
    Edges,
    Flag,
    Lasting,
    Section,
    Share,
    ShareByAge,
    Source,
    Steps,
    Text,
    Year,
    number,
    ranged,
    whole,
)
from serovax.study.keys.optimise import OptimiseKeys
from serovax.study.keys.programme import AudienceKey, Doses, ProgrammeKeys, SexKey
from serovax.study.keys.vaccine import VaccineKeys, WaningKeys

MOST_PROGRAMMES, MOST_GROUPS, MOST_OUTCOMES, MOST_CHANGES = 20, 10, 20, 100
MOST_YEARS, MOST_DRAWS, MOST_STEPS = 300, 10_000, 192
R0 = Annotated[float, PlainValidator(ranged(0.01, 500))]
Options = dict[str, Any]
_FORCE = ranged(0, 20, "a yearly rate")
_YEARS_OF_LIFE = number(1, OLDEST_AGE, "a number of years")


def _life_expectancy(value: Any) -> Any:
    if fields.is_table(value):
        return fields.steps(fields.age, number(0, OLDEST_AGE), "{ 0 = 68.3, 1 = 69.4 }")(value)
    return _YEARS_OF_LIFE(value)


def _fertility(value: Any) -> Any:
    if not fields.is_table(value):
        return number(0.1, 15, "births for each woman")(value)
    example, rate = "{ 15 = 0.05, 25 = 0.1, 35 = 0.03, 45 = 0 }", "births a year for each woman"
    rows = fields.steps(fields.age, number(0, 1, rate, "Divide a rate per 1,000."), example)(value)
    if rows[-1][1] or not rows[0][0] or not any(rate for _, rate in rows):
        raise InputError(
            "", quote(value), f"rates that start after birth and end at 0, as in {example}"
        )
    return rows


def _forces(value: Any) -> tuple[float, ...]:
    return fields.list_of(_FORCE, MOST_CLASSES)(
        value if isinstance(value, list | tuple) else [value]
    )


def _pattern(value: Any) -> Pattern | str:
    if isinstance(value, list | tuple):
        rows = fields.list_of(lambda r: str(r) if type(r) is int else fields.text(r), MOST_CLASSES)
        return parse_pattern(rows(value), "")
    if isinstance(value, str) and value.split() and all(row.isdigit() for row in value.split()):
        return _pattern(value.split())
    name = fields.choice(*KINDS, *NAMED, *ALIASES)(value)
    return NAMED.get(ALIASES.get(name, name), name)


def _contacts(value: Any) -> Any:
    if isinstance(value, Mapping) and value:
        return {name: fields.source(each) for name, each in value.items()}
    return fields.source(value)


def _holiday(value: Any) -> tuple[int, ...]:
    if not isinstance(value, list | tuple) or len(value) != 2:
        raise InputError("", quote(value), 'its first and last days, as ["20 July", "6 September"]')
    return tuple(map(fields.day_of_year, value))


def _steps_per_year(value: Any) -> int:
    if (steps := whole(12, MOST_STEPS)(value)) % 12:
        raise InputError("", quote(value), "a multiple of 12")
    return steps


class OutcomeKeys(Section):
    name: Text
    risk: ShareByAge
    sex: SexKey | None = None
    pregnancy: Duration = 0.0
    source: Text = "The study."

    @model_validator(mode="after")
    def _possible(self) -> Self:
        if self.pregnancy > 1 or (self.pregnancy and self.sex == "male"):
            raise InputError("pregnancy", "over a year, or sex male", "the weeks at risk, in women")
        return self


Outcomes = Annotated[list[OutcomeKeys], Field(max_length=MOST_OUTCOMES)]


class DiseaseKeys(Section):
    """Also the keys of a preset, and of a user's own disease file."""

    name: Text
    maternal: Duration
    latent: Duration
    infectious: Duration
    immunity: Lasting = math.inf
    maternal_follows_mother: Flag = False
    maternal_if_vaccinated: Duration | None = None
    r0: R0 | None = None
    efficacy: ShareByAge | None = None
    dose_age: Age = 1.0
    outcome: Outcomes = []
    sources: dict[str, Text] = {}
    file: Source = None

    @model_validator(mode="after")
    def _infectious(self) -> Self:
        if not getattr(self.infectious, "low", self.infectious):
            raise InputError("infectious", '"0 days"', "at least 1 hour")
        return self


class Group(Section):
    share: Annotated[float, PlainValidator(fields.exact_share)]
    susceptibility: Annotated[float, PlainValidator(ranged(0, 100))]


class PopulationKeys(Section):
    country: Annotated[str, PlainValidator(keys_country.place)] | None = None
    countries: Annotated[tuple[str, ...] | str, PlainValidator(keys_country.places)] | None = None
    un_files: keys_country.Sources = ()
    indicators: dict[str, Any] | None = None
    mortality: Annotated[str, PlainValidator(fields.choice("type I", "type II"))] | None = None
    life_expectancy: Annotated[float | Steps, PlainValidator(_life_expectancy)] | None = None
    life_table: Source = None
    life_table_year: Annotated[int, PlainValidator(whole(1700, 2500, "a year"))] | None = None
    size: Annotated[float, PlainValidator(number(1, 1e11, "a number of people"))] = 1e6
    growth: Annotated[float, PlainValidator(ranged(-0.1, 0.1, "a yearly rate"))] | None = None
    birth_rate: (
        Annotated[
            float,
            PlainValidator(ranged(0.001, 0.2, "births a year per person", "20 per 1,000 is 0.02.")),
        ]
        | None
    ) = None
    fertility: Annotated[float | Steps, PlainValidator(_fertility)] | None = None
    birth_trend: Annotated[
        Steps, PlainValidator(fields.by_year(ranged(0.01, 10), "{ 2030 = 0.9, 2050 = 0.7 }"))
    ] = ()
    groups: Annotated[list[Group], Field(max_length=MOST_GROUPS)] = []

    @model_validator(mode="after")
    def _coherent(self) -> Self:
        given = self.one_of("life_expectancy", "life_table", "country", "countries")
        own = {"mortality", "growth", "birth_rate", "fertility", "birth_trend"}
        if given in ("country", "countries"):
            misplaced = own | ({"size", "indicators"} if given == "countries" else set())
            misplaced |= {"size"} if self.indicators is None else set()
        else:
            misplaced = {"un_files", "indicators"} if given else set()
        for name in sorted(self.model_fields_set & misplaced):
            raise InputError(name, f"a value, beside {given}", "none", "Leave it out.")
        if not given:
            advice = 'For example: mortality = "type I" and life_expectancy = 75.'
            raise InputError(
                "", "neither life_expectancy nor life_table", "one of them, or a country", advice
            )
        if self.mortality and not isinstance(self.life_expectancy, float):
            raise InputError("mortality", quote(self.mortality), "no type, as a table is given")
        if self.life_table_year and self.life_table is None:
            raise InputError("life_table_year", quote(self.life_table_year), "a life_table too")
        level = ["fertility"] if isinstance(self.fertility, float) else []
        self.one_of("growth", "birth_rate", *level)
        total = sum(group.share for group in self.groups)
        if self.groups and abs(total - 1) > 1e-6:
            raise InputError("groups", f"shares that sum to {total:g}", "a sum of 1")
        if self.groups and not any(group.share * group.susceptibility for group in self.groups):
            raise InputError("groups", "nobody susceptible", "a susceptibility above 0")
        return self


class TestedKeys(Section):
    """A serosurvey, and its test."""

    serosurvey: Source = None
    read: Options = {}
    sensitivity: Share = 1.0
    specificity: Share = 1.0

    def only_with(self, names: list[str], *needed: str) -> None:
        if all(getattr(self, key) is None for key in needed):
            for name in sorted(self.model_fields_set & set(names)):
                raise InputError(name, "a value", f"{' or '.join(needed)} too", "Or leave it out.")


class InfectionKeys(TestedKeys):
    ages: Edges | None = None
    force: Annotated[tuple[float, ...], PlainValidator(_forces)] | None = None
    notifications: Source = None
    r0: R0 | None = None
    mean_age: Annotated[float, PlainValidator(fields.or_range(fields.age, 0, 130))] | None = None
    model: Text | None = None
    seroreversion: Annotated[float, PlainValidator(ranged(0, 10, "a yearly rate"))] | None = None
    overdispersion: Flag = False
    population: PopulationKeys | None = None
    carry: Annotated[str, PlainValidator(fields.choice("rates", "forces"))] | None = None

    year: Year | None = None

    @property
    def has_forces(self) -> bool:
        return self.evidence in ("force", "serosurvey", "notifications")

    @property
    def evidence(self) -> str | None:
        return self.one_of("force", "serosurvey", "notifications", "r0", "mean_age")

    @model_validator(mode="after")
    def _coherent(self) -> Self:
        if self.evidence == "force" and len(self.force or ()) != len(self.ages or [0]):
            raise InputError(
                "force",
                f"{len(self.force or ())} forces for {len(self.ages or [0])} age classes",
                "one force for each of `ages`",
                "`ages` holds the lower edge of each class, so it has no last upper edge.",
            )
        survey_keys = ["model", "sensitivity", "specificity", "seroreversion", "overdispersion"]
        self.only_with(survey_keys, "serosurvey")
        self.only_with(["read"], "serosurvey", "notifications")
        self.only_with(["carry"], "population")
        if self.population and not self.carry:
            raise InputError(
                "carry",
                "nothing",
                '"rates" or "forces", as the evidence is from another population',
                '"rates" moves its transmission rates here; "forces" finds new rates that give the '
                "same force of infection here.",
            )
        return self


class ImmunityKeys(TestedKeys):
    by_age: ShareByAge | None = None

    @model_validator(mode="after")
    def _coherent(self) -> Self:
        if not self.one_of("by_age", "serosurvey"):
            raise InputError("", "neither by_age nor serosurvey", "one of them")
        self.only_with(["read", "sensitivity", "specificity"], "serosurvey")
        return self


class SeasonKeys(Section):
    amplitude: Share
    peak: Annotated[int, PlainValidator(fields.day_of_year)] = 0


class SchoolKeys(Section):
    ages: AgeRange = (5.0, 20.0)
    entry: Annotated[
        int | None, PlainValidator(lambda v: None if v is False else fields.month(v))
    ] = 9
    holidays: (
        Annotated[Any, PlainValidator(lambda v: fields.list_of(_holiday, 30)(v) if v != [] else ())]
        | None
    ) = None
    strength: Share = 1.0


class ChangeKeys(Section):
    start: Annotated[tuple[float, float], PlainValidator(fields.date), Field(alias="from")]
    to: Annotated[tuple[float, float], PlainValidator(fields.date)]
    factor: Annotated[float, PlainValidator(ranged(0, 10))]
    place: Text | None = None

    @model_validator(mode="after")
    def _in_order(self) -> Self:
        if self.to[1] <= self.start[0]:
            raise InputError("to", "a date before `from`", "the last day or year of the change")
        return self


class MixingKeys(Section):
    pattern: Annotated[Pattern | str, PlainValidator(_pattern)] | None = None
    contacts: Annotated[Any, PlainValidator(_contacts)] = None
    read: Options = {}
    compare: Flag = True
    season: SeasonKeys | None = None
    school: SchoolKeys | None = None
    change: Annotated[list[ChangeKeys], Field(max_length=MOST_CHANGES)] = []

    @model_validator(mode="after")
    def _coherent(self) -> Self:
        if self.one_of("pattern", "contacts") != "contacts" and self.read:
            raise InputError("read", "a value", "contacts too", "Or leave it out.")
        return self


class SecondDoseKeys(Section):
    first_age: Age
    first_coverage: Share
    age: Age
    to: AudienceKey = "recipients first"

    @model_validator(mode="after")
    def _in_order(self) -> Self:
        if self.age <= self.first_age:
            raise InputError("age", f"{self.age:g}", f"an age after first_age, {self.first_age:g}")
        return self


class ThresholdKeys(Section):
    ages: Annotated[tuple[float, ...], PlainValidator(fields.list_of(fields.age, 50))] | None = None
    second_dose: SecondDoseKeys | None = None


class ProjectionKeys(Section):
    start: Year | None = None
    today: Year | None = None
    years: Annotated[int, PlainValidator(whole(1, MOST_YEARS))] = 30
    imports: Annotated[float, PlainValidator(ranged(0, 1e9, "infections a year"))] | None = None
    steps_per_year: Annotated[int, PlainValidator(_steps_per_year)] | None = None
    perturb: Share = 0.0
    burn_in: Annotated[int, PlainValidator(whole(0, MOST_YEARS, "a number of years"))] | None = None


class UncertaintyKeys(Section):
    draws: Annotated[int, PlainValidator(whole(0, MOST_DRAWS))] = 200
    seed: Annotated[int, PlainValidator(whole(0, 2**63 - 1))] = 1


class Study(Section):
    title: Text | None = None
    disease: DiseaseKeys
    vaccine: VaccineKeys = Field(default_factory=VaccineKeys)
    waning: WaningKeys | None = None
    population: PopulationKeys
    infection: InfectionKeys = Field(default_factory=InfectionKeys)
    immunity: ImmunityKeys | None = None
    mixing: MixingKeys = Field(default_factory=MixingKeys)
    threshold: ThresholdKeys = Field(default_factory=ThresholdKeys)
    projection: ProjectionKeys = Field(default_factory=ProjectionKeys)
    uncertainty: UncertaintyKeys = Field(default_factory=UncertaintyKeys)
    tables: keys_country.TablesKeys = Field(default_factory=keys_country.TablesKeys)
    optimise: OptimiseKeys | None = None
    past: Doses = Field(default_factory=Doses)
    programme: Annotated[list[ProgrammeKeys], Field(max_length=MOST_PROGRAMMES)] = []
    outcome: Outcomes = []
    burden: Conditions = []
    economics: EconomicsKeys | None = None

    @property
    def outcomes(self) -> list[OutcomeKeys]:
        """The disease's own, replaced by any of the study's that have the same name."""
        both = [*self.disease.outcome, *self.outcome]
        return list({outcome.name.casefold(): outcome for outcome in both}.values())

    @model_validator(mode="after")
    def _countries_where_needed(self) -> Self:
        keys_country.check_countries(self)
        return self

    @model_validator(mode="before")
    @classmethod
    def _past_alone_beside_a_search(cls, keys: Any) -> Any:
        if isinstance(keys, dict) and keys.get("optimise") and keys.get("past"):
            return keys | {"programme": keys.get("programme") or [{"name": "As recorded"}]}
        return keys

    @model_validator(mode="after")
    def _usable_programmes(self) -> Self:
        names, recorded = ["no vaccination"], not self.past.empty
        for position, programme in enumerate(self.programme, start=1):
            if programme.name.casefold() in names:
                place = f"programme[{position}].name"
                raise InputError(place, quote(programme.name), "a name that no other programme has")
            names.append(programme.name.casefold())
            if programme.empty and not recorded:
                expected = "routine, campaign, postpartum or immunity_target"
                advice = "No vaccination is always run for you."
                raise InputError(f"programme[{position}]", "no doses", expected, advice)
        if recorded and not self.programme:
            advice = 'Add [[programme]] with name = "As recorded".'
            raise InputError("past", "no programme", "one for it to be part of", advice)
        return self
