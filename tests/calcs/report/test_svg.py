from xml.etree import ElementTree

from hypothesis import given
from hypothesis import strategies as st

from calcs.report.blocks import Axis, Chart, Series
from calcs.report.svg import chart_svg

SVG = "{http://www.w3.org/2000/svg}"


def test_users_text_stays_text():
    words = '<script>"&\x01'
    chart = Chart(
        words, Axis(words), Axis("y"), [Series(words, [1, 2], [1, 2], "points", [words, ""])]
    )
    root = ElementTree.fromstring(chart_svg(chart))
    assert not list(root.iter(f"{SVG}script"))
    assert '<script>"& ' in [text.text for text in root.iter(f"{SVG}text")]


def test_a_logarithmic_axis_spaces_decades_evenly():
    chart = Chart(
        "t", Axis("x", log=True), Axis("y"), [Series("s", [1, 10, 100], [1, 2, 3], "points")]
    )
    first, second, third, _ = (
        float(circle.get("cx"))
        for circle in ElementTree.fromstring(chart_svg(chart)).iter(f"{SVG}circle")
    )
    assert first < second
    assert abs((second - first) - (third - second)) < 0.2


@given(st.lists(st.floats(-1e15, 1e15).map(lambda x: round(x, 12)), max_size=6), st.booleans())
def test_any_data_gives_a_small_finite_drawing(values, log):
    drawing = chart_svg(Chart("t", Axis("x", log), Axis("y", log), [Series("s", values, values)]))
    ElementTree.fromstring(drawing)
    assert "nan" not in drawing
    assert len(drawing) < 20_000
