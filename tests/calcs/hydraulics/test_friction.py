import math

import fluids.friction as peer
import numpy as np
import pytest

from calcs.hydraulics import ducts
from calcs.hydraulics.friction import friction_factor, friction_factor_and_slope, friction_findings
from calcs.units.display import Display

PEERS = {
    "colebrook": (peer.Colebrook, 1e-10),
    # The peer writes 5.74/Re^0.9 as (6.97/Re)^0.9.
    "swamee-jain": (peer.Swamee_Jain_1976, 1e-5),
    "haaland": (peer.Haaland, 1e-12),
    "churchill": (peer.Churchill_1977, 1e-12),
}


@pytest.mark.parametrize("correlation", PEERS)
def test_turbulent_friction_agrees_with_the_fluids_library(correlation):
    theirs, tolerance = PEERS[correlation]
    for reynolds in np.geomspace(4000, 1e9, 25).tolist():
        for roughness in (0.0, 1e-6, 1e-4, 3e-3, 0.05):
            expected = pytest.approx(theirs(reynolds, roughness), rel=tolerance)
            assert friction_factor(reynolds, roughness, correlation) == expected


@pytest.mark.slow
@pytest.mark.parametrize("correlation", PEERS)
@pytest.mark.parametrize("roughness", [0, 1e-3, 0.05])
@pytest.mark.parametrize("constant", [56.908, 64, 96])
def test_the_blend_has_no_step_in_value_or_slope(correlation, roughness, constant):
    reynolds = np.geomspace(1000, 8000, 4001)
    factor, slope = friction_factor_and_slope(reynolds, roughness, correlation, constant)
    measured = np.diff(np.log(factor)) / np.diff(np.log(reynolds))
    assert measured == pytest.approx((slope[1:] + slope[:-1]) / 2, abs=5e-3)
    assert np.abs(np.diff(measured)).max() < 0.02
    laminar = reynolds <= 2000
    assert factor[laminar] == pytest.approx(constant / reynolds[laminar], rel=1e-14)
    # The loss rises with the flow everywhere, so a line has just one flow for each loss.
    assert (np.diff(factor * reynolds**2) > 0).all()


@pytest.mark.parametrize(
    ("reynolds", "roughness", "words"),
    [(3000, 0, "transitional"), (1e5, 0.06, "relative roughness"), (2e8, 0, "Reynolds number")],
)
def test_leaving_the_range_is_flagged(reynolds, roughness, words):
    (warning,) = friction_findings(reynolds, roughness)
    assert words in warning.message(Display())
    assert friction_findings(2000, 0.06) == friction_findings(4000, 0.05) == []


@pytest.mark.parametrize(("aspect", "constant"), [(1, 56.908), (2, 62.192), (4, 72.931), (1e6, 96)])
def test_rectangles_have_their_published_laminar_constants(aspect, constant):
    section = ducts.rectangle(aspect, 1)
    assert section == ducts.rectangle(1, aspect)
    assert section.laminar_constant == pytest.approx(constant, abs=6e-4)
    assert section.hydraulic_diameter == pytest.approx(4 * aspect / (2 * aspect + 2))


# White, Fluid Mechanics, laminar friction factors for a concentric annulus.
@pytest.mark.parametrize(
    ("ratio", "constant"), [(0.01, 80.11), (0.1, 89.37), (0.4, 94.71), (0.8, 95.92), (0.9999, 96)]
)
def test_annuli_have_their_published_laminar_constants(ratio, constant):
    section = ducts.annulus(1, ratio)
    assert section == pytest.approx((math.pi / 4 * (1 - ratio**2), 1 - ratio, constant), rel=1e-4)
