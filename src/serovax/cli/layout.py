"""The flags that describe a serosurvey file: one for each field of `SurveyLayout`.

A command gives its parameters the fields' names, each with the default None, and calls
`survey_layout(locals())`.
"""

from collections.abc import Mapping
from dataclasses import fields
from typing import Annotated, Any

import typer

from serovax.read.survey.layout import CHOICES, SurveyLayout


def _flag(name: str, text: str, metavar: str = "NAME") -> Any:
    choices = CHOICES.get(name.replace("-", "_"))
    if choices:
        metavar, text = "CHOICE", f"{text} One of: {' '.join(choices)}"
    panel = "Columns of the file" if name.endswith("-column") else "Reading the file"
    return typer.Option(f"--{name}", metavar=metavar, help=text, rich_help_panel=panel)


AgeColumn = Annotated[str | None, _flag("age-column", "Ages, or bands such as 5-9.")]
AgeFromColumn = Annotated[str | None, _flag("age-from-column", "The lower age of each band.")]
AgeToColumn = Annotated[str | None, _flag("age-to-column", "The upper age of each band.")]
BirthDateColumn = Annotated[str | None, _flag("birth-date-column", "Dates of birth.")]
SampleDateColumn = Annotated[str | None, _flag("sample-date-column", "Dates of sampling.")]
PositiveColumn = Annotated[str | None, _flag("positive-column", "Numbers positive.")]
NegativeColumn = Annotated[str | None, _flag("negative-column", "Numbers negative.")]
EquivocalColumn = Annotated[str | None, _flag("equivocal-column", "Numbers equivocal.")]
TestedColumn = Annotated[str | None, _flag("tested-column", "Numbers tested.")]
PrevalenceColumn = Annotated[str | None, _flag("prevalence-column", "Shares positive.")]
ResultColumn = Annotated[str | None, _flag("result-column", "Each person's result.")]
TitreColumn = Annotated[str | None, _flag("titre-column", "Each person's titre.")]
WeightColumn = Annotated[str | None, _flag("weight-column", "Survey weights.")]
YearColumn = Annotated[str | None, _flag("year-column", "The year of each survey.")]
GroupColumn = Annotated[str | None, _flag("group-column", "Groups to keep apart.")]
Group = Annotated[str | None, _flag("group", "The one group to read.", "VALUE")]
AgesAre = Annotated[str | None, _flag("ages-are", "What a single number means (exact years).")]
UpperAge = Annotated[str | None, _flag("upper-age", "Whether 5-9 holds the 9-year-olds.")]
DateOrder = Annotated[str | None, _flag("date-order", "Whether the day or month comes first.")]
Cutoff = Annotated[float | None, _flag("cutoff", "Titres at or above this are positive.", "TITRE")]
EquivocalFrom = Annotated[
    float | None, _flag("equivocal-from", "Titres from this to the cut-off are equivocal.", "TITRE")
]
Equivocal = Annotated[str | None, _flag("equivocal", "What to do with equivocal results.")]
Sheet = Annotated[str | None, _flag("sheet", "The sheet of a workbook.")]
Decimal = Annotated[str | None, _flag("decimal", "The decimal mark.")]
Encoding = Annotated[str | None, _flag("encoding", "The text's encoding, such as cp1251.")]


def survey_layout(flags: Mapping[str, Any]) -> SurveyLayout:
    """The layout that a command's parameters describe. Other parameters are ignored."""
    return SurveyLayout(**{field.name: flags.get(field.name) for field in fields(SurveyLayout)})
