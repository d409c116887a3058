"""Tests of sim/progress.py."""

from sim.progress import listening, steps


def test_a_loop_inside_another_fills_that_ones_step():
    heard = []
    with listening(heard.append):
        for _ in steps("ab"):
            list(steps("wxyz"))
    assert sorted(set(heard)) == [at / 8 for at in range(8)]
    assert heard == sorted(heard)
