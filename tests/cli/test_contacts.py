from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import serovax
from serovax.errors import InputError

MATRIX = "participant\\contact,0-19,20+\n0-19,2,4\n20+,1,3\n"


@pytest.fixture
def files(cli):
    Path("matrix.csv").write_text(MATRIX)
    Path("people.csv").write_text("Age,Population\n20+,3000\n0-9,750\n10-19,250\nTotal,4000\n")
    Path("who.csv").write_text("part_id,part_age\n1,5\n2,7\n3,30\n4,50\n")
    Path("met.csv").write_text("part_id,cnt_age,cnt_school\n1,5,1\n1,6,1\n2,33,0\n3,40,0\n")


def test_reciprocal_and_rebinned_in_a_population_from_a_file(cli, files):
    flags = ["--reciprocal", "--population", "people.csv", "--rebin", "0,5,20", "--json"]
    result = cli("contacts", "matrix.csv", *flags).json
    assert result["ages"] == [0, 5, 20]
    assert result["population_share"] == pytest.approx([375 / 4000, 625 / 4000, 0.75])
    assert result["matrix"][0] == pytest.approx([0.75, 1.25, 3.5])
    assert result["daily_contacts"][0] == {"value": pytest.approx(5.5), "low": None, "high": None}
    assert result["dominant_eigenvalue"]["value"] == pytest.approx(
        2.5 + (0.25 + 3.5 * 7 / 6) ** 0.5
    )


def test_a_file_for_each_setting(cli, files):
    result = cli("contacts", "home=matrix.csv", "school=matrix.csv", "--json").json
    assert result["matrix"] == [[4, 8], [2, 6]]
    assert list(result["settings"]) == ["home", "school"]


def test_saved_diaries_have_intervals_and_read_back(cli, files):
    flags = ["--participants", "who.csv", "--ages", "0,20", "--json"]
    result = cli("contacts", "met.csv", *flags, "--out", "out").json
    assert (result["low"][0][0], result["matrix"][0][0], result["high"][0][0]) == (0, 1, 2)
    assert "rest on fewer than 10" in Path("out/report.html").read_text(encoding="utf-8")
    again = cli("contacts", "out/contacts.csv", "--json").json
    assert (again["matrix"], again["settings"]) == (result["matrix"], result["settings"])
    assert cli("contacts", "met.csv", *flags, "--draws", 0).json["low"] is None


@pytest.mark.parametrize("edges", [[0], [0, 0.5, 1, 5], list(range(100))])
def test_any_classes_read_back_from_the_table(files, edges):
    result = serovax.contacts("matrix.csv", rebin=np.array(edges), life_expectancy=100)
    again = serovax.contacts(result.to_frame())
    assert again.ages == tuple(edges)
    assert again.matrix == pytest.approx(result.matrix)


@pytest.mark.parametrize(
    ("flags", "words"),
    [
        (["--reciprocal"], "--life-expectancy"),
        (["--rebin", "5,10", "--life-expectancy", 70], "from 0"),
        (["--rebin", "0,65", "--population", "people.csv"], "last band that starts at 20"),
        (["--life-expectancy", "nan"], "years from 1"),
        (["--life-expectancy", 70, "--population", "people.csv"], "only one"),
        (["--draws", -1], "0 to 10,000"),
        (["--seed", -1], "0 or more"),
        (["who.csv"], "--participants"),
    ],
)
def test_bad_flags_write_nothing(cli, files, flags, words):
    outcome = cli("contacts", "matrix.csv", *flags, "--out", "out")
    assert outcome.status == 2
    assert words in outcome.err
    assert not Path("out").exists()


def test_the_library_refuses_unknown_options_and_repeated_ages(files):
    with pytest.raises(InputError, match="Did you mean 'country'"):
        serovax.contacts("matrix.csv", contry="KEN")
    twice = pd.DataFrame({"age": [0, 20, 0, 20], "population": 5})
    with pytest.raises(InputError, match="each age once"):
        serovax.contacts("matrix.csv", population=twice)
