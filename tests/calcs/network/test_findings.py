import pytest

from calcs.context import Context
from calcs.findings import in_words
from calcs.model import validate
from calcs.network.kind import KIND
from calcs.units.display import Display
from tests.calcs.network.builders import WATER, network, node, pipe, pump, solve, valve


def warnings(result):
    return {one["code"]: one for one in result["findings"] if one["level"] != "note"}


def troubled():
    nodes = [
        node("Tank", head=5),
        node("High", elevation=30, demand=0.0002),
        node("Shut"),
        node("Dead"),
        node("Low", demand=0.001),
    ]
    links = [
        pipe("Riser", "Tank", "High"),
        pipe("Leg", "Tank", "Shut", status="closed"),
        pump("P", "Tank", "Dead", (0.01, 20)),
        valve("prv", "V", "Tank", "Low", pressure="5 barg"),
    ]
    return network(nodes, links)


def test_findings_have_a_code_a_level_and_fields():
    found = warnings(KIND.answer(troubled(), Context()))
    assert {code: (one["level"], one["fields"]) for code, one in found.items()} == {
        "cut-off": ("caution", ["nodes"]),
        "below-vapour-pressure": ("fault", ["nodes"]),
        "dead-headed": ("fault", ["links"]),
        "setting-not-held": ("caution", ["links"]),
        "transitional-pipes": ("caution", ["links"]),
    }
    assert found["transitional-pipes"]["message"].startswith("In pipe Riser: ")


def test_text_of_the_first_release_gets_the_same_codes_and_levels():
    _, result = KIND.run(troubled(), Context())
    stored = result.model_dump(exclude={"findings"})
    old = validate(KIND.result, stored | {"warnings": result.warnings, "assumptions": ["Steady."]})
    codes = [(one.code, one.level) for one in result.findings if one.is_warning]
    assert [(one.code, one.level) for one in old.findings if one.is_warning] == codes
    assert in_words(old.findings, Display("US")) == (result.warnings, ["Steady."])


def test_cutting_off_consumers_is_a_fault_that_stays_short():
    consumers = [node(f"N{at}", demand=0.001) for at in range(30)]
    links = [pipe(f"P{at}", "Tank", f"N{at}", status="closed") for at in range(30)]
    found = warnings(solve([node("Tank", head=5), *consumers], links))["cut-off"]
    assert found["level"] == "fault"
    assert "nodes N0, N1, N2, N3, N4, N5, N6, N7 and 22 more to a source" in found["message"]


@pytest.mark.parametrize(
    ("system", "pressures", "roughness"),
    [
        ("SI", "from 2 bara to 3 bara", "0.046 mm"),
        ("US", "from 29.01 psia to 43.51 psia", "0.001811 in"),
    ],
)
def test_figures_are_worded_in_the_readers_units(system, pressures, roughness):
    nodes = [node("In", pressure="3 bara"), node("Out", pressure="2 bara")]
    air = {"density": 3, "viscosity": 2e-5, "phase": "gas"}
    given = network(nodes, [pipe("Main", "In", "Out", roughness=None)], fluid=air)
    warned, assumed = in_words(KIND.run(given, Context())[1].findings, Display(system))
    assert pressures in warned[0]
    assert any(f"commercial steel ({roughness})" in note for note in assumed)


@pytest.mark.parametrize(
    ("fluid", "expected"),
    [(WATER, ["pump-npsh-not-checked"]), (WATER | {"vapour_pressure": 2300}, ["low-npsh"])],
)
def test_an_npsh_that_cannot_be_checked_is_said(fluid, expected):
    """An open basin at the pump's level gives about 10 m, and the pump needs 12."""
    nodes = [node("Basin", level=0), node("User", demand=0.01)]
    links = [pump("P", "Basin", "User", (0.01, 30), npsh_required=12)]
    assert list(warnings(solve(nodes, links, fluid=fluid))) == expected
