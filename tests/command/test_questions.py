"""Answers held to formulas, and the advice that comes where there is none."""

import math
from pathlib import Path

import pytest

from harness import CHECKOUT, TANDEM, refusal, report, run

LONE = 'queue = [{ name = "q", arrivals = 0.5, rate = 1, route.exit = 1 }]'


def written(text):
    Path("model.toml").write_text(text)
    return "model.toml"


def figures(line):
    return [found["value"] for found in report(line)["estimates"]]


@pytest.mark.parametrize(
    ("text", "setting", "load"),
    [
        (f"arrival_scale = 1.5\n{LONE}", "arrival_scale=1", 0.5),
        (f"arrival_scale = 1.5\n{LONE}", "q.arrivals=0.4", 0.6),
        (f"arrival_scale = 1.5\n{LONE}", "q.rate=2", 0.375),
        (
            'arrival_scale = 0.5\nclass = [{ name = "a", arrival_scale = 3 }]\n'
            'queue = [{ name = "q", arrivals = 0.5, rate = 1, route.a.exit = 1 }]',
            "a.arrival_scale=2",
            0.5,
        ),
    ],
)
def test_a_sweep_means_what_a_setting_does(text, setting, load):
    model = written(text)
    for found in (
        report(f"solve {model} --set {setting}"),
        report(f"solve {model} --sweep {setting}")["points"][0],
    ):
        assert found["queues"][0]["length"]["value"] == pytest.approx(load / (1 - load))


def test_the_response_time_of_an_unlimited_queue_is_exponential():
    asked = "--prob 'response(q) > 2' --prob 'response(q) > 100' --mean 'response(q)'"
    asked += " --quantile '0.99:response()'"
    expected = [math.exp(-1), math.exp(-50), 2, 2 * math.log(100)]
    assert figures(f"solve {written(LONE)} {asked}") == pytest.approx(expected, rel=1e-6, abs=0)


def test_waits_near_a_load_of_one_follow_erlangs_formula():
    load, servers = 140, 141
    lost = 1
    for count in range(1, servers + 1):
        lost = load * lost / (count + load * lost)
    waits = lost / (1 - load / servers * (1 - lost))
    line = f"solve {written(LONE)} --set q.arrivals={load} --set q.servers={servers} --prob 'wait(q) > 0.125'"
    assert figures(line) == pytest.approx([waits * math.exp(-0.125 * (servers - load))], rel=1e-6)


@pytest.mark.parametrize("setting", ["q.scv=0.5", "q.speed=1,2,3", "q.discipline=sharing", "q.servers=2"])
def test_a_lone_queues_mean_time_follows_littles_law(setting):
    found = report(f"solve {written(LONE)} --set q.capacity=6 --set {setting} --mean 'response(q)'")
    assert found["estimates"][0]["value"] == pytest.approx(found["queues"][0]["response_time"]["value"])


def test_a_run_that_follows_customers_has_a_window():
    found = report(f"estimate {written(LONE)} --prob 'wait(q) > 1' -n 64 --seed 1")
    length = found["queues"][0]["length"]
    assert length["high"] - length["low"] < 0.1
    assert length["value"] == pytest.approx(1, abs=0.05)


def test_an_estimate_of_a_product_form_names_solve():
    assert any("solve" in note for note in report(f"estimate {written(LONE)} --seed 1")["notes"])


def test_a_lag_is_never_ignored():
    line = f"estimate {written(LONE)} --lag 50 -n 8 --seed 1"
    found = report(line)
    assert (found["method"], found["lag"]) == ("pairs", 50)
    assert "--lag" in refusal(f"{line} --method product-form")


@pytest.mark.parametrize(
    ("model", "name", "kind"), [("tiers", "pool", "region"), ("fork-join", "gather", "join")]
)
def test_a_time_at_what_is_no_queue(model, name, kind):
    message = refusal(f"solve {CHECKOUT}/examples/{model}.toml --prob 'wait({name}) > 0'")
    assert f"is a {kind}" in message
    assert "did you mean" not in message


@pytest.mark.parametrize("back", ["b", "pick"])
def test_an_overfilled_queue_cannot_route_to_itself(back):
    router = 'router = [{ name = "pick", policy = "shortest", to = ["a", "b"] }]' if back == "pick" else ""
    model = written(f"""{router}
        [[queue]]
        name = "a"
        arrivals = 0.2
        rate = 1
        capacity = 2
        route.b = 1
        [[queue]]
        name = "b"
        rate = 2
        capacity = 2
        when_full = "overfill"
        route = {{ exit = 0.7, {back} = 0.3 }}""")
    assert "routes to itself" in refusal(f"solve {model}")


def test_tasks_count_among_the_states():
    model = written("""customers = 50
        fork = [{ name = "f", to = ["a"], tasks = 80, join = "j" }]
        join = [{ name = "j", route.think = 1 }]
        queue = [{ name = "think", rate = 1, servers = "inf", route.f = 1 },
                 { name = "a", rate = 500, route.b = 1 },
                 { name = "b", rate = 500, route.c = 1 },
                 { name = "c", rate = 500, route.j = 1 }]""")
    assert " has about " in refusal(f"solve {model}", code=3)


def test_solved_figures_are_not_called_estimates():
    run(f"solve {written(LONE)} --mean q --sweep q.rate=1,2 --plot plot.svg")
    picture = Path("plot.svg").read_text()
    assert "Solved figures against q.rate" in picture
    assert "Solved at each point" in picture


def test_one_repeat_has_no_median():
    assert "one timed run" in run(f"bench {TANDEM} -n 8 --repeats 1 --seed 1")


def test_a_caveat_leaves_a_product_form_solvable():
    model = written(f'caveats = ["a guess"]\n{LONE}')
    assert figures(f"solve {model} --approximate --prob 'response(q) > 2'") == pytest.approx([math.exp(-1)])
