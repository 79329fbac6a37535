"""Sweeps, their targets, and the questions of people who size queues."""

import csv
import io
from pathlib import Path
from xml.etree import ElementTree

import pytest

from harness import TANDEM, attempt, refusal, report, run

# 100 calls in half an hour, of 3 minutes each: 10 erlangs.
CALLS = """[[queue]]
name = "agents"
arrivals = "10/3"
mean_time = 3
servers = 14
route = { exit = 1 }
"""
WAITS = "--prob 'agents >= servers(agents)'"


def erlang_b(load, servers):
    lost = 1.0
    for count in range(1, servers + 1):
        lost = load * lost / (count + load * lost)
    return lost


def erlang_c(load, servers):
    lost = erlang_b(load, servers)
    return lost / (1 - load / servers * (1 - lost))


def texts_of(path):
    return [node.text for node in ElementTree.parse(path).iter() if node.tag.endswith("}text")]


def test_the_share_who_wait_is_erlangs():
    (found,) = report(f"estimate - --seed 1 -n 3e5 --confidence 99.9% {WAITS}", stdin=CALLS)["estimates"]
    assert found["low"] < 0.17413 < found["high"] < 0.18


def test_servers_and_capacity_move_together():
    line = "solve - --sweep agents.servers,agents.capacity=10:20:1 --prob 'full(agents)'"
    points = report(f"{line} --mean 'agents / servers(agents)'", stdin=CALLS)["points"]
    assert [point["value"] for point in points] == list(range(10, 21))
    for point in points:
        lost = erlang_b(10, point["value"])
        expected = [lost, 10 * (1 - lost) / point["value"]]
        assert [found["value"] for found in point["estimates"]] == pytest.approx(expected, rel=1e-9)


def test_a_name_may_hold_a_comma():
    model = CALLS.replace("agents", "a,b")
    (point,) = report("solve - --sweep a,b.servers,a,b.capacity=3", stdin=model)["points"]
    assert point["queues"][0]["full"]["value"] == pytest.approx(erlang_b(10, 3))


def test_servers_past_the_capacity_are_remarked():
    line = "solve - --set agents.capacity=12 --sweep agents.servers=11:14"
    assert [len(point["notes"]) for point in report(line, stdin=CALLS)["points"]] == [0, 0, 1, 1]
    assert "sweep agents.servers,agents.capacity" in attempt(line, stdin=CALLS).stderr


def test_an_unstable_point_does_not_end_a_sweep():
    line = "estimate - --seed 1 -n 50 --sweep agents.servers=12,9,10,11"
    points = report(f"{line} --plot out.svg", stdin=CALLS)["points"]
    assert ["queues" in point for point in points] == [True, False, False, True]
    assert "unstable" in points[1]["error"]
    assert "No answer at agents.servers=9 to 10" in run(line, stdin=CALLS)
    rows = csv.DictReader(io.StringIO(run(f"{line} --format csv", stdin=CALLS)))
    assert [row["agents.servers"] for row in rows if row["metric"] == "error"] == ["9", "10"]
    assert "at agents.servers=9:" in refusal("estimate - --sweep agents.servers=8,9", stdin=CALLS)


def test_a_point_beyond_a_limit_leaves_a_search_uncertain():
    found = report(f"solve {TANDEM} --sweep first.capacity,second.capacity=9000,2 --mean first --target '<3'")
    assert "states" in found["points"][0]["error"]
    assert (found["found"], found["certain"]) == (2, False)


@pytest.mark.parametrize(("load", "most", "level"), [(10, 100, 0.2), (140, 1000, 0.1)])
def test_the_fewest_servers_are_erlangs(load, most, level):
    line = f"estimate - --seed 1 --set agents.arrivals={load}/3 --sweep agents.servers=1:{most} {WAITS}"
    found = report(f"{line} --target '<= {level}'", stdin=CALLS)
    fewest = next(servers for servers in range(load + 1, most) if erlang_c(load, servers) <= level)
    assert (found["found"], found["certain"]) == (fewest, True)
    assert found["points"][load]["stopped_by"] == "target"


@pytest.mark.parametrize("load", [3, 40, 333, 900])
def test_a_long_search_skips_values_and_not_the_answer(load):
    line = f"solve - --set agents.arrivals={load}/3 --sweep agents.servers,agents.capacity=1:1000"
    found = report(f"{line} --target 'agents.full < 1%'", stdin=CALLS)
    assert found["found"] == next(count for count in range(1, 1000) if erlang_b(load, count) < 0.01)
    assert len(found["points"]) < 80
    assert found["skipped"] == found["found"] - sum(at["value"] <= found["found"] for at in found["points"])


def test_a_target_need_not_be_monotone():
    line = "solve - --set agents.capacity=20 --sweep agents.arrivals=0.5:10:0.5 --prob 'agents == 6'"
    values = [point["estimates"][0]["value"] for point in report(line, stdin=CALLS)["points"]]
    assert [value > 0.15 for value in values[2:6]] == [False, True, False, False]
    assert report(f"{line} --target '> 0.15'", stdin=CALLS)["found"] == 2
    missed = report(f"{line} --target '> 0.5'", stdin=CALLS)
    assert (missed["found"], missed["certain"]) == (None, True)


def test_wide_intervals_do_not_decide():
    line = f"estimate - --seed 1 -n 200 --sweep agents.servers=11:20 {WAITS} --target '<= 0.17413'"
    assert report(line, stdin=CALLS)["certain"] is False
    assert "do not decide" in run(line, stdin=CALLS)


def test_a_plot_shows_metrics_and_the_target():
    line = f"estimate - --seed 1 -n 999 --sweep agents.servers=11:20 {WAITS} --target '<= 0.2' --plot out.svg"
    run(f"{line} --plot-metric utilization", stdin=CALLS)
    assert {"target 0.2", "agents.utilization", "P(agents >= servers(agents))"} <= set(texts_of("out.svg"))


def test_a_rare_tail():
    line = f"{TANDEM} --set second.capacity=22 --tail second=6:21:5"
    exact = report(f"solve {line}")["estimates"]
    found = report(f"estimate {line} --rare -n 150 --seed 1 --confidence 99.9% --plot out.svg")["estimates"]
    assert [query["expression"] for query in found] == [f"second > {level}" for level in (6, 11, 16, 21)]
    assert exact[-1]["value"] < 1e-10
    assert all(one["low"] < other["value"] < one["high"] for one, other in zip(found, exact, strict=True))
    assert {"P(second > x)", "1e-11"} <= set(texts_of("out.svg"))
    assert report(f"solve {TANDEM} --tail second")["estimates"][-1]["expression"] == "second > 24"


def test_a_plot_does_not_flood_the_terminal():
    line = f"solve {TANDEM} --plot out.svg"
    assert "length of" not in run(line)
    assert "length of" in run(f"{line} --distributions")
    run(f"{line} --plot-log")
    assert "P(second >= x)" in texts_of("out.svg")


def test_a_warning_names_the_first_point_that_it_is_true_of():
    Path("calls.toml").write_text(CALLS + "capacity = 15\npatience = 2\n")
    errors = attempt("solve calls.toml --sweep agents.servers=13:15").stderr
    assert errors.count("`patience` has no effect (first at agents.servers=15)") == 1
