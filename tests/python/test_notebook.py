"""Searches, and what a notebook shows."""

import base64
import re
from xml.etree import ElementTree

import pytest

import exactq
from support import EXAMPLES, command_json, without_times

NAME = "<b>&$x$"
DESK = exactq.network(exactq.Queue(NAME, arrivals=2, rate=1, servers=3, route={"exit": 1}))


def test_a_search_equals_the_commands():
    tandem, keys = EXAMPLES / "tandem.toml", ["first.capacity", "second.capacity"]
    found = exactq.solve_sweep(tandem, keys, range(1, 9), tail="second=0,1", target="> 0.31")
    flags = ["--sweep", f"{','.join(keys)}=1:8", "--tail", "second=0,1", "--target", "> 0.31"]
    assert without_times(found.to_dict()) == command_json("solve", tandem, *flags)
    assert (found.found, found.certain, found.target) == (len(found.points), True, "P(second > 0) > 0.31")


def test_a_failed_point_has_no_estimate():
    found = exactq.sweep(DESK, f"{NAME}.servers", [2, 3], 20, seed=1)
    assert [(point.estimate is None, "unstable" in (point.error or "")) for point in found.points] == [
        (True, True),
        (False, False),
    ]
    with pytest.warns(exactq.ExactqWarning) as warned:
        assert set(found.to_pandas()[found.key]) == {3}
    assert "unstable" in str(warned[0].message)


def test_results_show_as_tables_and_plots():
    result = exactq.estimate(DESK, 100, seed=1)
    cells = [
        cell.text for cell in ElementTree.fromstring(result._repr_html_().replace("<br>", "")).iter("td")
    ]
    assert cells[0] == NAME
    assert cells[1] in result.to_text()
    sweep = exactq.sweep(DESK, f"{NAME}.servers", [3, 4], 100, seed=1)
    assert base64.b64decode(re.search(r'base64,(.*)"', sweep._repr_html_())[1]).decode() == sweep.to_svg()
    assert ".utilization" in sweep.plot(metrics="utilization", log=True)._repr_svg_()
    with pytest.raises(exactq.InputError, match='`metrics`: no metric is named "lenght"'):
        sweep.plot(metrics=["lenght"])


def test_a_model_shows_as_its_network():
    assert "load 0.667" in DESK._repr_svg_() == exactq.draw_network(DESK)
    assert exactq.closed_network(1, [[1 / 50] * 50] * 50, 2)._repr_svg_() is None
