"""EPANET's units, with the rounded factors that its results carry."""

from typing import Literal, NamedTuple

from calcs.units.table import FOOT, GRAVITY, PSI, US_GALLON

FlowUnits = Literal["CFS", "GPM", "MGD", "IMGD", "AFD", "LPS", "LPM", "MLD", "CMH", "CMD", "CMS"]

PSI_PER_FOOT = 0.4333
WATER_VISCOSITY = 1.1e-5 * FOOT**2
# A horsepower lifts a cubic foot of water a second by this many feet.
FEET_PER_HORSEPOWER = 8.814
_DAY = 86400.0


class FlowUnit(NamedTuple):
    """`spelling` is the unit in which an imported flow is shown."""

    size: float
    per_cfs: float
    metric: bool
    spelling: str

    @property
    def ratio(self) -> float:
        """The flow that EPANET works with, over the true one."""
        return FOOT**3 / self.per_cfs / self.size

    @property
    def water_density(self) -> float:
        """The density that EPANET's pressures imply at a specific gravity of 1."""
        return 1000.0 if self.metric else PSI_PER_FOOT * PSI / FOOT / GRAVITY


FLOW_UNITS: dict[str, FlowUnit] = {
    "CFS": FlowUnit(FOOT**3, 1.0, False, "cfs"),
    "GPM": FlowUnit(US_GALLON / 60, 448.831, False, "gpm"),
    "MGD": FlowUnit(1e6 * US_GALLON / _DAY, 0.64632, False, "MGD"),
    "IMGD": FlowUnit(4546.09 / _DAY, 0.5382, False, "igpm"),
    "AFD": FlowUnit(43560 * FOOT**3 / _DAY, 1.9837, False, "cfs"),
    "LPS": FlowUnit(1e-3, 28.317, True, "L/s"),
    "LPM": FlowUnit(1e-3 / 60, 1699.0, True, "L/min"),
    "MLD": FlowUnit(1e3 / _DAY, 2.4466, True, "MLD"),
    "CMH": FlowUnit(1 / 3600, 101.94, True, "m3/h"),
    "CMD": FlowUnit(1 / _DAY, 2446.6, True, "m3/d"),
    "CMS": FlowUnit(1.0, 0.028317, True, "m3/s"),
}
