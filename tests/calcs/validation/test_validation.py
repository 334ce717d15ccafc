import pytest

from calcs.units.display import Display
from calcs.validation import run_validation, validation_report
from calcs.validation.run import run_case, worked_cases

GPM = 3.785411784e-3 / 60


def test_every_case_passes_and_each_source_error_has_its_right_value():
    validation = run_validation()
    assert [case.name for case in validation.cases if not case.passed] == []
    rights = [each.right for error in validation.source_errors for each in error.corrections]
    assert rights == pytest.approx(
        [0.1805, 0.287, 5.23 * GPM, 1.97 * GPM, 0.002561, 0.004130, 139_700], rel=3e-3
    )
    assert validation_report(validation, Display("US")).warnings == []


@pytest.mark.parametrize(
    "change",
    [
        {"expect": {"pressure_drop_pa": 3_460_000}},
        {"published": {"pressure_drop_pa": 3_500_000}},
        {"expect": {"no_such_key": 1}},
        {"input": {}},
    ],
)
def test_a_case_that_disagrees_fails(change):
    case = worked_cases()["uphill-with-fittings"]
    assert not run_case("changed", case.model_copy(update=change))[0].passed
