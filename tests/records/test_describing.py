"""The units in which a stored figure is shown, where a record is compared with another."""

import pytest

from calcs.units.display import Display
from pipesizer.records.describing import describe_value


@pytest.mark.parametrize(
    ("path", "value", "shown"),
    [
        ("links.V.setting.throttled_k", 10.0, "10"),
        ("segments.0.fittings_k", 2.5, "2.5"),
        ("fluid.temperature_k", 293.15, "20 °C"),
        ("fluid.rheology.yield_stress_pa", 10.0, "10 Pa"),
        ("fluid.vapour_pressure_pa", 5e4, "0.5 bara"),
    ],
)
def test_a_stored_figure_has_its_own_unit(path, value, shown):
    assert describe_value(tuple(path.split(".")), value, Display()) == shown
