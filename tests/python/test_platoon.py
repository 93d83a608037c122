"""The start of conf/platoon.py's loop, on real daemons."""

import statistics

from platoon_reference import compare


def test_shifted_plans_give_ipopts_controls_in_half_the_iterations():
    warm, cold, errors = compare(8)
    assert max(errors) <= 1e-3
    assert 2 * statistics.median(warm) <= statistics.median(cold)
