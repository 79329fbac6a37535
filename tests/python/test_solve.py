import pytest

import exactq

QUEUE = '[[queue]]\nname = "q"\narrivals = 1\nrate = 2\ncapacity = 3\nroute = { exit = 1 }\n'


def test_solve():
    solved = exactq.solve(exactq.loads(QUEUE), prob="full(q)")
    assert (solved.guarantee, solved.states, solved.notes) == ("solved", 4, [])
    assert solved.estimates[0].value == pytest.approx(1 / 15)
    assert exactq.estimate(exactq.loads(QUEUE), 10).guarantee == "exact"


def test_solve_sweep():
    points = exactq.solve_sweep(exactq.loads(QUEUE), "q.capacity", [1, 2]).points
    assert [point.estimate.queue("q").full.value for point in points] == pytest.approx([1 / 3, 1 / 7])


def test_errors_name_keywords():
    with pytest.raises(exactq.InputError, match="`rel_error`"):
        exactq.estimate(exactq.loads(QUEUE), rel_error=-1)
    with pytest.raises(TypeError, match="seed"):
        exactq.solve(exactq.loads(QUEUE), seed=1)
