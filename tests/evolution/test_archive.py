import numpy as np
import pytest

from deed.evolution.anchors import spread_shares
from deed.evolution.archive import neighbouring_pairs, undominated


def test_dominated_and_repeated_points_go():
    values = np.array([[3.0, 1], [1, 3], [2, 2], [2, 2], [2, 3], [4, 4]])
    assert undominated(values).tolist() == [1, 2, 0]


def test_a_gain_of_mere_rounding_does_not_justify_a_real_loss():
    assert undominated(np.array([[100.0, 5.0], [900.0, 5.0 - 1e-13]])).tolist() == [0]


def test_neighbours_on_a_curve_are_consecutive_however_wide_the_hole():
    places = np.array([0, 0.1, 0.2, 0.9, 1.0])
    pairs, widths = neighbouring_pairs(np.column_stack([places, 1 - places]))
    assert pairs.tolist() == [[0, 1], [1, 2], [2, 3], [3, 4]]
    assert widths.argmax() == 2


@pytest.mark.parametrize("objectives", [2, 3, 5])
def test_shares_are_distinct_and_with_the_corners_are_enough(objectives):
    shares = spread_shares(objectives, 13)
    assert len(np.unique(shares, axis=0)) == len(shares) >= 13 - objectives
    assert shares.sum(axis=1) == pytest.approx(1)
