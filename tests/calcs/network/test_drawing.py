import pytest

from benchmarks.looped_grid import looped_grid
from calcs.context import Context
from calcs.design.kind import KIND as DESIGN
from calcs.network.drawing import MOST_MARKS, MOST_STROKES
from calcs.network.inp.reader import read_inp
from calcs.network.kind import KIND
from calcs.report.drawing import Label, Path
from calcs.units.display import Display


def drawn(kind, given, system="SI"):
    resolved, result = kind.run(given, Context())
    report = kind.illustrated_report(given, resolved, result, Display(system))
    drawing = report.sections[0].blocks[0]
    for shape in drawing.shapes:
        for x, y in shape.points if isinstance(shape, Path) else [(shape.x, shape.y)]:
            assert 0 <= x <= drawing.width
            assert 0 <= y <= drawing.height
    return drawing, {one.text: one for one in drawing.shapes if isinstance(one, Label)}, result


def test_a_small_network_is_named_in_full_in_the_readers_units():
    _, labels, _ = drawn(KIND, KIND.example, "US")
    assert {"Supply", "Split", "Return", "Header", "A", "B", "43.51 psig"} <= set(labels)


def test_y_runs_up_and_an_arrow_follows_the_flow_not_the_link():
    nodes = [
        {"id": "Low", "pressure": "1 barg", "x": 0, "y": 0},
        {"id": "High", "pressure": "2 barg", "x": 0, "y": 5},
    ]
    pipe = KIND.example["links"][0] | {"from": "Low", "to": "High"}
    drawing, labels, _ = drawn(KIND, KIND.example | {"nodes": nodes, "links": [pipe]})
    assert labels["High"].y < labels["Low"].y
    (arrow,) = (one for one in drawing.shapes if isinstance(one, Path) and len(one.points) == 3)
    assert arrow.points[0][1] > arrow.points[1][1]


@pytest.mark.slow
def test_a_large_network_is_an_outline_of_bounded_size():
    drawing, _, _ = drawn(KIND, read_inp(looped_grid(8000).encode()).input)
    assert 500 < len(drawing.shapes) < MOST_STROKES + 2 * MOST_MARKS


def test_a_design_shows_its_sizes():
    _, labels, result = drawn(DESIGN, DESIGN.example | {"seconds": 2})
    assert {pipe.size for pipe in result.pipes.values()} <= set(labels)
    assert labels["Header"].tone == "warning"
