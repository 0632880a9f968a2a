"""What a run says of Anderson and May's (1985) cases. Their figures are in `serovax validate`."""

import pytest
from studies import ENGLAND

import serovax
from serovax.validation.anderson_may.steady_states import (
    LAST_FORCES,
    UNPROTECTED_COVERAGES,
    five_classes,
    two_classes,
)
from serovax.validation.studies import threshold_of


@pytest.mark.parametrize(("first", "matrix"), [(0.05, "A"), (0.3, "B"), (0.5, "B")])
def test_table_1_s_failures_are_called_infeasible(first, matrix):
    with pytest.raises(serovax.InputError, match="infeasible"):
        serovax.run(two_classes(first, matrix))


@pytest.mark.parametrize(
    ("first", "matrix"), [(0.3, "A"), (0.1, "A"), (0.5, "A"), (0.1, "B"), (0.05, "B"), (0.3, "C")]
)
def test_the_classes_shares_of_r0_sum_to_one(first, matrix):
    classes = threshold_of(two_classes(first, matrix)).classes
    assert sum(each.share_of_r0.value for each in classes) == pytest.approx(1)


@pytest.mark.parametrize("pattern", ["A1", "B1", "C1"])
def test_a_run_gives_back_the_forces_and_the_thresholds_that_are_validated(pattern):
    study = five_classes(pattern, "3 months")
    found, validated = serovax.run(study).threshold, threshold_of(study)
    assert [each.force.value for each in found.classes] == pytest.approx(ENGLAND["force"])
    for name, value in vars(validated).items():
        assert name == "one_dose" or getattr(found, name) == value


@pytest.mark.parametrize("pattern", ["D1", "E1", "F1", "G1"])
def test_table_7_s_failures_name_the_entry_and_the_patterns_that_fit(pattern):
    cause = (
        "singular.*unknowns 1, 2, 3, 4, 5;"
        if pattern == "F1"
        else r"\(row \d, column \d: .*negative"
    )
    with pytest.raises(serovax.InputError, match=cause) as caught:
        serovax.run(five_classes(pattern, "3 months"))
    fitting = caught.value.advice.partition(": ")[2].rstrip(".").split(", ")
    assert {"A1", "B1", "C1", "proportionate"} <= set(fitting)
    assert not {"D1", "E1", "F1", "G1"} & set(fitting)


def test_a_runs_sensitivity_to_the_last_force_gives_table_6():
    moves = serovax.run(five_classes("A1", "0 days")).mixing.sensitivity[4]
    by_factor = dict(zip(moves.factors, moves.critical_coverage, strict=True))
    found = [by_factor[round(last / 0.1, 2)] for last in LAST_FORCES]
    assert found == pytest.approx([*map(float, UNPROTECTED_COVERAGES.split())], abs=6e-4)
