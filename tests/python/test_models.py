"""Models from arrays and text, and the diagram toolbox."""

import itertools
import math
import pickle

import numpy as np
import pytest

import exactq
from support import EXAMPLES, SWITCH

RING = [[0, 1], [1, 0]]


def test_closed_network_equals_its_file():
    routing = np.zeros((7, 7))
    routing[[0, 1, 1, 2, 3, 4, 4, 5, 6], [1, 2, 3, 4, 4, 5, 6, 0, 0]] = [1, 0.95, 0.05, 1, 1, 0.6, 0.4, 1, 1]
    file = exactq.load(SWITCH)
    model = exactq.closed_network(
        np.array([[2.0, 2.2, 1.1, 0.25, 3.0, 1.0, 1.0]]),
        routing,
        24.0,
        capacities=np.array([[8.0, 4, 6, 4, 8, 10, 10]]).T,
        servers=[1, 1, 2, 1, 1, 1, 1],
        names=np.array(file.queues),
    )
    assert model == file
    assert model != exactq.load(SWITCH, set={"customers": 23})


def test_open_network_equals_its_file():
    model = exactq.open_network([2, 6], [[0, 1], [0, 0]], [3, 0], capacities=25, names=["first", "second"])
    assert model == exactq.load(EXAMPLES / "tandem.toml")


def test_what_a_row_lacks_leaves_but_rounding_does_not():
    routing = [[0.7, 0.2, 0.1], [0, 0, 0.25], [0, 0, 0]]
    queues = exactq.open_network(1, routing, 0.1, capacities=3, when_full="block").to_dict()["queue"]
    assert [queue["route"].get("exit") for queue in queues] == [None, 0.75, 1]
    assert {queue["when_full"] for queue in queues} == {"block"}


def test_multiclass_network_equals_its_file():
    model = exactq.multiclass_network(
        [[0.2, 8, 5], [0, 2, 5]],
        [[[0, 1, 0], [0.4, 0, 0.6], [0, 1, 0]], [[0, 0, 0], [0, 0, 1], [0, 1, 0]]],
        [10, 3],
        servers=[math.inf, 1, 1],
        names=["think", "cpu", "disk"],
        classes=["interactive", "batch"],
    )
    assert model == exactq.load(EXAMPLES / "two-classes.toml")


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"routing": [[0, 1, 0], [1, 0, 0]]}, r"`routing` has shape \(2, 3\)"),
        ({"routing": [[0, 1], [1]]}, "`routing` is not an array of numbers"),
        ({"routing": [[0, 0.5], [1, 0]]}, "q1.*0.5"),
        ({"routing": [[0, math.nan], [1, 0]]}, "q1.*nan"),
        ({"rates": [1, 2, 3]}, r"`rates` has shape \(3,\); give one number, or 2"),
        ({"rates": [1, -2]}, "q2.* is -2"),
        ({"capacities": [2.5, 2]}, "the capacity of queue 'q1' is 2.5"),
        ({"capacities": 1}, "3 customers do not fit"),
        ({"servers": 1e99}, "`servers` of queue 'q1' is 1e.99"),
        ({"customers": 2.5}, "`customers` is 2.5"),
        ({"names": ["a"]}, "`names` has 1 entries; give 2"),
        ({"names": ["a", "a"]}, "['\"]a['\"]"),
    ],
)
def test_bad_arrays_are_refused(changes, words):
    with pytest.raises(exactq.InputError, match=words):
        exactq.closed_network(**{"rates": 1, "routing": RING, "customers": 3, **changes})


def test_a_doubtful_model_warns_its_caller():
    with pytest.warns(exactq.ExactqWarning, match="0.99") as caught:
        exactq.closed_network(1, np.full((3, 3), 0.33), 2)
    assert caught[0].filename == __file__


def test_a_model_survives_text_and_pickling():
    model = exactq.closed_network([1 / 3, math.pi], RING, 3, names=["café", "=1+1"])
    copies = [exactq.loads(model.to_toml()), exactq.loads(model.to_toml().encode("utf-16"))]
    assert {model, *copies, pickle.loads(pickle.dumps(model))} == {model}
    assert exactq.estimate(model, 10, window=0).to_pandas().name.unique().tolist()[:2] == ["café", "=1+1"]


def test_a_file_name_need_not_be_unicode(tmp_path):
    with pytest.raises(exactq.InputError, match="caf"):
        exactq.load(tmp_path / "caf\udce9.toml")


def test_diagram_transition_is_the_image_of_its_states():
    capacities, customers = [2, 1, math.inf], 3
    states = [s for s in itertools.product(range(3), range(2), range(4)) if sum(s) == customers]
    diagram = exactq.Diagram(capacities, customers)
    np.testing.assert_array_equal(diagram.states(), states)
    np.testing.assert_array_equal(exactq.state_space(np.array(capacities), customers), states)

    moved = np.array([(a - 1, b + 1, c) if a > 0 and b < 1 else (a, b, c) for a, b, c in states])
    assert diagram.transition(0, 1) == exactq.Diagram.from_states(capacities, customers, moved)
    single = exactq.Diagram.from_states(capacities, customers, [(1, 0, 2)])
    assert single.collapsed
    assert single.arcs().tolist() == [[0, 0, 1], [1, 1, 0], [2, 1, 2]]


def test_paths_are_counted_exactly_but_not_listed():
    diagram = exactq.Diagram([math.inf] * 50, 60)
    assert diagram.path_count() == math.comb(109, 49)
    with pytest.raises(exactq.LimitError):
        diagram.states()
