"""Whom campaigns reach: subnational rounds, phases, repeats and rows that cannot be used."""

import math

import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from serovax.errors import InputError
from serovax.model.history import RecordedCampaign
from serovax.read.history.record import HistoryOptions, read_history

WHO = (
    "ISO3 code,Year,Activity,Intervention,Start date,Age group,Extent,Implementation status,"
    "Target population,Reached population,% Reached,Areas/comments"
)
VIMC = "scenario,vaccine,activity_type,country_code,year,age_first,age_last,target,coverage"


def row(year=2010, kind="CatchUp", extent="National", size="1000,900,90", **given):
    cells = {"vaccine": "MR", "date": "", "ages": "9 M-14 Y", "status": "Done", "remark": ""}
    vaccine, date, ages, status, remark = (cells | given).values()
    return f"KEN,{year},{kind},{vaccine},{date},{ages},{extent},{status},{size},{remark}"


@pytest.fixture
def kenya(save):
    def read(*rows, **options):
        return read_history([save(WHO, *rows)], "measles", HistoryOptions(**options)).countries[
            "KEN"
        ]

    return read


def ever_reached(campaigns, people):
    return 1 - math.prod(1 - each.reach(people)[0] for each in campaigns)


def test_more_doses_than_people(kenya):
    found = kenya(row(size="1000,1080,108"))
    assert found.campaigns[0].reach(1000) == (1, 1080)
    assert "campaign_above_100" in [each.name for each in found.warnings]


def test_a_subnational_round_reaches_only_its_part(kenya):
    (campaign,) = kenya(row(extent="Subnational", size="1000,1080,108")).campaigns
    assert campaign.reach(10_000) == pytest.approx((0.1, 1080))


def test_coverage_alone_serves_only_a_national_round(kenya):
    found = kenya(row(size=",,80"), row(2014, extent="Subnational", size=",,80"))
    assert [each.reach(500) for each in found.campaigns] == [(0.8, 400)]
    assert "campaigns_left_out" in [each.name for each in found.warnings]


def test_a_header_with_units(save):
    path = save(WHO.replace("% Reached", "% Reached (%)"), row(size=",,80"))
    assert read_history([path], "measles").countries["KEN"].campaigns[0].coverage == 0.8


def test_phases_in_one_year_add_up_each_within_its_target(kenya):
    sizes = ["400,480,120", "600,300,50"]
    (campaign,) = kenya(*(row(extent="Subnational", size=size) for size in sizes)).campaigns
    assert campaign.reach(1000) == pytest.approx((0.7, 780))


def test_phases_over_two_years_add_up(kenya):
    first, second = kenya(
        row(2010, extent="Rollover-National", size="500,450,90"),
        row(2011, extent="Rollover-National", size="501,450,90"),
    ).campaigns
    still_of_age = 450 * (1 - 1 / 14.25)
    share, doses = second.reach(1000)
    assert first.reach(1000) == (0.45, 450)
    assert (share * (1000 - still_of_age), doses) == pytest.approx((450, 450))


@pytest.mark.parametrize(
    "second",
    [
        row(kind="OR", extent="Subnational", size="501,400,80"),
        row(extent="Subnational", size="500,400,80"),
        row(extent="Subnational", size="501,400,80", remark="2nd round"),
        row(2013, extent="Subnational", size="501,400,80"),
    ],
)
def test_repeats_are_not_phases(kenya, second):
    found = kenya(row(extent="Subnational", size="500,450,90"), second)
    assert ever_reached(found.campaigns, 1000) == pytest.approx(1 - 0.55 * 0.6)


def test_the_first_file_wins_a_campaign(save):
    who = save(WHO, row())
    vimc = save(VIMC, *(f"a,Measles,campaign,KEN,{y},0.75,14,1000,0.8" for y in (2010, 2030)))
    found = read_history([who, vimc, who], "measles")
    assert [each.given for each in found.countries["KEN"].campaigns] == [900, 800]
    assert [(each.file, each.row) for each in found.unused] == [(str(vimc), 2)]
    found = read_history([vimc, who], "measles")
    assert [each.given for each in found.countries["KEN"].campaigns] == [800, 800]


@pytest.mark.parametrize(("last", "end"), [(14, 15), (0.916666666666667, 1), (2.999999, 3)])
def test_vimc_includes_its_last_age(save, last, end):
    found = read_history([save(VIMC, f"a,MR,campaign,KEN,2010,0.5,{last},9,0.8")], "rubella")
    assert found.countries["KEN"].campaigns[0].ages == (0.5, end)


def test_dates_sex_and_youngest_age(kenya):
    first, second = kenya(
        row(date="2010-06-14", ages="<5 Y"),
        row(2014, date="1905-07-06", ages="16-35 Y", remark="Women"),
    ).campaigns
    assert (first.year, first.month, first.ages, first.sex) == (2010, 6, (0.5, 5), None)
    assert (second.year, second.month, second.sex) == (2014, 1, "female")


def test_a_planned_round_that_is_left_out_is_warned_of(kenya, save):
    def warned(history):
        return [w.message for w in history.warnings if w.name == "planned_campaigns_left_out"]

    rows = row(), row(2024, size="1000,,", status="Planned")
    (message,) = warned(kenya(*rows))
    assert "campaigns in 2024" in message
    assert not warned(kenya(*rows, planned=True))
    newer = pd.read_csv(save(WHO, row(2024)))
    assert not warned(read_history([newer, save(WHO, *rows)], "measles").countries["KEN"])


def test_planned_and_unreported_campaigns(kenya):
    rows = row(), row(2014, size="1000,,"), row(2024, size="1000,,", status="Planned")
    assert [each.given for each in kenya(*rows).campaigns] == [900]
    assert [each.given for each in kenya(*rows, planned=True).campaigns] == [900, 900]
    found = kenya(*rows, planned=True, assumed_coverage=0.5)
    assert [each.given for each in found.campaigns] == [900, 500, 500]
    assert "campaign_coverage_assumed" in [each.name for each in found.warnings]
    with pytest.raises(InputError, match="assumed_coverage"):
        HistoryOptions(assumed_coverage=95)


def test_a_campaign_counts_only_for_its_antigens(save):
    vaccines = ["MEASLES", "MR", "MMR", "Measles/MR", "Measels"]
    path = save(WHO, *(row(2000 + 3 * i, vaccine=name) for i, name in enumerate(vaccines)))
    for disease, years, unused in [
        ("measles", [2000, 2003, 2006, 2009], [6]),
        ("rubella", [2003, 2006], [5, 6]),
        ("mumps", [2006], [6]),
    ]:
        found = read_history([path], disease)
        assert [each.year for each in found.countries["KEN"].campaigns] == years
        assert [each.row for each in found.unused] == unused


AMOUNT = st.floats(0, 1e9)


@given(AMOUNT, AMOUNT, AMOUNT, st.floats(0, 3), st.booleans())
def test_reach_is_a_share_and_counts_every_dose(doses, people, earlier, coverage, subnational):
    campaign = RecordedCampaign(2000, 1, (1, 5), None, doses, None, coverage, subnational, earlier)
    share, counted = campaign.reach(people)
    assert 0 <= share <= 1
    assert counted == doses
