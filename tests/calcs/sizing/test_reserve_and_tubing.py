import math
import random
from dataclasses import replace

import pytest

from calcs.catalogue.built_in import built_in_catalogue
from calcs.context import Context
from calcs.fingerprint import fingerprint
from calcs.sizing.lines import LineResolver, Unsizable, size_lines

WATER = {"density": "1000 kg/m3", "viscosity": "1 cP", "pipe_class": "150"}
MIXTURE = {
    "phase": "two-phase",
    "pressure": "5 bara",
    "vapour_fraction": "0.1",
    "liquid_density": "900 kg/m3",
    "vapour_density": "3 kg/m3",
    "liquid_viscosity": "0.2 cP",
    "vapour_viscosity": "0.014 cP",
    "surface_tension": "0.05 N/m",
}


def sized(fields, context=None):
    line = LineResolver(context or Context()).resolve(WATER | fields)
    return line if isinstance(line, Unsizable) else size_lines([line])[0]


def codes(result):
    return {finding.code for finding in result.findings}


def with_classes(change):
    catalogue = built_in_catalogue()
    classes = {
        name: one.model_copy(update=change(one)) for name, one in catalogue.pipe_classes.items()
    }
    return Context(catalogue=replace(catalogue, pipe_classes=classes))


NO_RESERVE = with_classes(lambda _: {"reserve_sizes": []})
ALL_STOCKED = with_classes(
    lambda one: {"sizes": one.sizes + one.reserve_sizes, "reserve_sizes": []}
)


def at_one_metre_a_second(bore_inches):
    flow = math.pi / 4 * (bore_inches * 0.0254) ** 2
    return {"flow": f"{flow} m3/s", "max_velocity": "1 m/s", "schedule": "STD"}


@pytest.mark.parametrize(("bore", "nps"), [(35, 36), (35.5, 42), (47, 48), (53, 54), (59, 60)])
def test_a_flow_too_large_for_the_stock_gets_the_size_that_it_needs(bore, nps):
    result = sized(at_one_metre_a_second(bore))
    assert result.nps == nps
    assert ("reserve-sizes-offered" in codes(result)) == (nps > 36)
    assert ("past-cost-data" in codes(result)) == (nps > 36)


def test_a_maximum_flow_can_call_for_the_reserve():
    fields = at_one_metre_a_second(47)
    assert sized(fields | {"flow": "100 m3/h", "max_flow": fields["flow"]}).nps == 48


def test_a_flow_too_large_for_any_size_names_the_largest():
    assert "even the largest, NPS 60" in sized(at_one_metre_a_second(60)).warnings[0]


def test_no_reserve_is_offered_where_no_size_could_help():
    fields = {"flow": "50 m3/h", "length": "90 m", "rise": "30 m"}
    result = sized(fields | {"available_pressure_drop": "1 bar"})
    assert (result.status, result.candidates.nps[-1]) == ("infeasible", 36)


def test_a_class_with_no_reserve_says_how_to_get_one():
    result = sized(at_one_metre_a_second(47), NO_RESERVE)
    assert result.status == "infeasible"
    assert "no-reserve-sizes" in codes(result)


@pytest.mark.parametrize("typed", ['54"', "DN1350", "1350 mm"])
def test_a_small_line_can_have_or_adopt_a_reserve_size(typed):
    fields = {"flow": "50 m3/h", "current_size": typed}
    assert sized(fields).annual_saving > 0
    assert sized(fields | {"adopted_size": typed, "adoption_reason": "In stock"}).nps == 54


def random_line(draw):
    def between(low, high):
        return math.exp(draw.uniform(math.log(low), math.log(high)))

    fields = {"flow": f"{between(0.01, 30)} m3/s", "length": f"{between(10, 1e5)} m"}
    fields["pipe_class"] = draw.choice(["150", "900", "stainless-10S"])
    if draw.random() < 0.3:
        fields |= {"phase": "gas", "density": "1.2 kg/m3", "viscosity": "0.018 cP"}
        fields["pressure"] = "1 bara"
    else:
        fields["viscosity"] = f"{between(0.3, 1e5)} cP"
    if draw.random() < 0.5:
        fields["available_pressure_drop"] = f"{between(1e3, 1e6)} Pa"
    if draw.random() < 0.3:
        fields["max_velocity"] = f"{between(0.5, 5)} m/s"
    if draw.random() < 0.3:
        fields |= {"fittings": "6 x elbow; 2 x gate valve", "rise": f"{draw.uniform(-5, 5)} m"}
    if draw.random() < 0.15:
        fields["flow"] = f"{between(1, 2000)} kg/s"
        return MIXTURE | {key: fields[key] for key in fields.keys() - {*WATER, "phase", "pressure"}}
    return WATER | fields


@pytest.mark.slow
def test_the_reserve_changes_no_line_that_had_a_size_and_misses_none_that_it_can_size():
    draw = random.Random(60)
    lists = [random_line(draw) for _ in range(400)]
    old, new, stocked = (
        list(map(LineResolver(context).resolve, lists))
        for context in (NO_RESERVE, Context(), ALL_STOCKED)
    )
    kept = gained = 0
    for at, (before, after, best) in enumerate(
        zip(*map(size_lines, (old, new, stocked)), strict=True)
    ):
        if before.nps:
            assert fingerprint(new[at]) == fingerprint(old[at]), lists[at]
            kept += 1
        else:
            assert after.nps == best.nps, lists[at]
            gained += bool(after.nps)
    assert kept > 100
    assert gained > 50


TUBE = {"pipe_class": "stainless-tubing", "flow": "2 l/min"}


def test_tubing_is_sized_and_says_what_its_size_means():
    result = sized(
        TUBE | {"adopted_size": '3/8"', "adoption_reason": "Stock", "schedule": "18 BWG"}
    )
    bore = (0.375 - 2 * 0.049) * 0.0254
    assert (result.nps, result.schedule) == (0.375, "0.049 tube")
    assert result.velocity_m_s == pytest.approx(2e-3 / 60 / (math.pi / 4 * bore**2), rel=1e-5)
    assert {"tube-sizes", "price-caution"} <= codes(result)


@pytest.mark.parametrize("typed", ["6 mm", "DN8"])
def test_a_metric_size_is_never_taken_for_a_tube_in_inches(typed):
    present = sized(TUBE | {"current_size": typed})
    assert (present.status, present.current_nps) == ("sized", None)
    assert "cell-left-out" in codes(present)
    adopted = sized(TUBE | {"adopted_size": typed, "adoption_reason": "Stock"})
    assert [problem.field for problem in adopted.problems] == ["adopted_size"]
