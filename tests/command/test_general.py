"""What the command says of general models, against the formulas of the field."""

import csv
import io
import json
import math
import re
import shlex

import numpy as np
import pytest

from harness import CHECKOUT, attempt, refusal, report, run, substance

FORKS, TIERS = (shlex.quote(str(CHECKOUT / f"examples/{name}.toml")) for name in ("fork-join", "tiers"))
TILL = "queue = [{ name = 'q', arrivals = 0.7, rate = 1, scv = '1/3', route = { exit = 1 } }]"
DOCTOR = """class = [{ name = "urgent" }, { name = "routine" }]
[[queue]]
name = "q"
discipline = "head-of-line"
arrivals = { urgent = 0.4, routine = 0.3 }
rate = { urgent = 2, routine = 1 }
scv = { urgent = 1, routine = 0.5 }
route = { urgent.exit = 1, routine.exit = 1 }"""
BRANCHES = """source = [{ name = "orders", rate = 0.3, route = { split = 1 } }]
fork = [{ name = "split", to = ["a", "b"], join = "meet" }]
queue = [{ name = "a", rate = 1, route = { meet = 1 } }, { name = "b", rate = 1, route = { meet = 1 } }]
join = [{ name = "meet", route = { exit = 1 } }]"""
THREADS = "customers = 500\nqueue = [{ name = 'q', mean_time = 0.444, servers = 350, route = { q = 1 } }]"
ESTIMATE = "estimate - --seed 1 -n 256 --confidence 99.9%"


def holds(interval, value):
    return 0.85 * value < interval["low"] <= value <= interval["high"] < 1.15 * value


def test_the_wait_of_pollaczek_and_khinchine():
    found = report(ESTIMATE, stdin=TILL)
    assert holds(found["queues"][0]["waiting_time"], 0.7 * (4 / 3) / (2 * 0.3))
    assert (found["guarantee"], found["caveats"]) == ("unbiased", [])
    assert 0 <= found["corrected"] < 0.2 < found["lag"]


def test_the_waits_of_cobham():
    urgent, routine = report(ESTIMATE, stdin=DOCTOR)["queues"][0]["classes"]
    residual = (0.4 * 2 / 4 + 0.3 * 1.5) / 2
    assert holds(urgent["waiting_time"], residual / 0.8)
    assert holds(routine["waiting_time"], residual / 0.8 / 0.5)


def test_the_fork_of_nelson_and_tantawi():
    found = report(f"{ESTIMATE} --mean 'meet + a + b'", stdin=BRANCHES)
    response = (12 - 0.3) / 8 / 0.7
    assert holds(found["system"]["response_time"], response)
    assert holds(found["estimates"][0], 2 * 0.3 * response)
    assert holds(found["joins"][0]["length"], 2 * 0.3 * (response - 1 / 0.7))


def test_the_abandonment_of_erlang_a():
    # With a patience as long as a service, the length is Poisson.
    model = "queue = [{ name = 'q', arrivals = 4, rate = 1, servers = 3, patience = 1, route.exit = 1 }]"
    waiting = sum((length - 3) * math.exp(-4) * 4**length / math.factorial(length) for length in range(4, 60))
    (solved,) = report("solve - --set q.capacity=60", stdin=model)["queues"]
    assert solved["abandon_rate"]["value"] == pytest.approx(waiting)
    assert "abandon rate" in run("solve - --set q.capacity=60", stdin=model)


def test_visit_figures_show_where_they_differ():
    text = run("estimate -", stdin=THREADS)
    assert re.search(r"788\.288 +0\.634286", text)
    assert "straight back" in text
    assert "visit" not in run("solve - --set q.capacity=5", stdin=TILL)


def test_whatever_is_approximate_says_so():
    quick = "estimate - --seed 1 -n 8 --window 64"
    line = f"{quick} --set q.distribution=gamma"
    assert "--approximate" in refusal(line, stdin=TILL)
    for asked in (f"{line} --approximate", f"{quick} --method warm-up --warm-up 999"):
        found = report(f"{asked} --plot out.svg", stdin=TILL)
        (caveat,) = found["caveats"]
        assert found["guarantee"] == "approximate"
        assert re.match(
            f"Guarantee: approximate.*{re.escape(caveat)}", run(asked, stdin=TILL).splitlines()[-1]
        )
        assert caveat in attempt(f"{asked} --format csv", stdin=TILL).stderr


def test_weighted_samples_in_every_form():
    assert "--weighted" in refusal("sample - -n 5", stdin=TILL)
    line = "sample - --weighted --seed 1 --lag 512"
    header, *rows = csv.reader(io.StringIO(text := run(f"{line} -n 3000", stdin=TILL)))
    index, weight, length = np.array(rows, dtype=int).T
    assert header == ["sample", "weight", "q"]
    assert list(np.bincount(index, weight)) == [1] * 3000
    sums = np.bincount(index, weight * length)
    assert abs(sums.mean() - 1.78889) < 4 * sums.std() / 3000**0.5 < 1

    run(f"{line} -n 3000 -o out.npy", stdin=TILL)
    piped = attempt(f"{line} -n 3000 --format npy", stdin=TILL.encode(), text=False).stdout
    assert np.load("out.npy").tolist() == np.load(io.BytesIO(piped)).tolist() == np.array(rows, int).tolist()
    run(f"{line} -n 1000 --job a", stdin=TILL)
    run(f"{line} -n 2000 --first 1000 --job b", stdin=TILL)
    assert run("merge b a") == text


def test_quantiles_and_bins_survive_a_job():
    model = "queue = [{ name = 'q', arrivals = 0.999, rate = 1, route.exit = 1 }]"
    line = "estimate - --seed 1 --quantile 0.9:q --distributions --json"
    whole = run(f"{line} -n 2000 --plot out.svg", stdin=model)
    run(f"{line} -n 1000 --job a --threads 1", stdin=model)
    run(f"{line} -n 1000 --job b --first 1000", stdin=model)
    assert substance(run("merge a b --json")) == substance(whole)
    (found,) = json.loads(whole)["estimates"]
    assert found["kind"] == "quantile"
    assert holds(found, 2301)
    assert sum(part["value"] for part in json.loads(whole)["queues"][0]["bins"]) == pytest.approx(1)


def test_a_target_for_a_quantile_of_a_general_model():
    line = "estimate - --seed 1 --sweep q.rate=0.5:3:0.25 --quantile 0.9:q --target '<= 2'"
    found = report(line, stdin=TILL)
    solved = report(line.replace("estimate - --seed 1", "solve - --set q.capacity=200"), stdin=TILL)
    assert (found["found"], found["certain"]) == (solved["found"], True)
    assert "unstable" in found["points"][0]["error"]


def test_a_deadlock_is_one_points_error():
    model = """customers = 3
    queue = [{ name = "a", rate = 1, capacity = 2, when_full = "wait", route = { b = 0.5, c = 0.5 } },
             { name = "b", rate = 1, capacity = 2, when_full = "wait", route = { a = 1 } },
             { name = "c", rate = 1, route = { a = 1 } }]"""
    first, second = report("solve - --sweep customers=4,3", stdin=model)["points"]
    assert "deadlock" in first["error"]
    assert second["system"]["customers"]["value"] == pytest.approx(3)


def test_inspect_names_features_and_what_they_rule_out():
    found = report(f"inspect {TIERS}")
    assert any("db" in feature for feature in found["features"])
    assert "pairs" in {item["method"] for item in found["methods"]} - {
        item["method"] for item in found["ruled_out"]
    }
    assert "load 0.56" in run(f"diagram {FORKS} --network")
