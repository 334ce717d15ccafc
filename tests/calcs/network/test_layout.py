import numpy as np
import pytest
from scipy.spatial.distance import pdist

from calcs.network.layout import lay_out


def unknown(size):
    return np.full((size, 2), np.nan)


@pytest.mark.parametrize("side", [5, 70])
def test_a_grid_is_drawn_as_a_grid(side):
    cells = np.arange(side * side).reshape(side, side)
    start = np.append(cells[:, :-1], cells[:-1])
    end = np.append(cells[:, 1:], cells[1:])
    points = lay_out(unknown(side * side), start, end)
    some = slice(None, None, 1 + side // 3)
    true = np.column_stack(np.divmod(cells.ravel(), side))
    assert np.corrcoef(pdist(points[some]), pdist(true[some]))[0, 1] > 0.97


def test_leaves_and_separate_parts_do_not_cover_each_other():
    points = lay_out(
        unknown(12), np.array([0, 0, 0, 0, 0, 0, 7, 8]), np.array([1, 2, 3, 4, 5, 6, 8, 9])
    )
    assert pdist(points).min() > 0.3


def test_given_places_are_kept_and_a_new_node_goes_between_its_neighbours():
    known = np.array([[0, 0], [100, 0], [100, 80], [np.nan, np.nan]])
    points = lay_out(known, np.array([0, 3, 1]), np.array([3, 1, 2]))
    assert (points[:3] == known[:3]).all()
    assert points[3] == pytest.approx([50, 0], abs=8)
