"""What estimate, inspect, coupling, bench, devices, convert and diagram say."""

import csv
import io
import itertools
import json
import re
from xml.etree import ElementTree

import pytest

from harness import CHECKOUT, CLASSES, SWITCH, TANDEM, WEB, report, run, substance

# M/M/1/10 at load 1: its 11 states are equally likely, and it couples in 55 steps on average.
ONE_QUEUE = "[[queue]]\nname = 'q'\narrivals = 1\nrate = 1\ncapacity = 10\nroute = { exit = 1 }\n"


def test_estimates_hold_the_exact_values():
    found = report("estimate - -n 2000 --seed 1 --confidence 99.9% --prob 'q < 3'", stdin=ONE_QUEUE)
    exact = {"length": 5, "utilization": 10 / 11, "response_time": 5.5, "full": 1 / 11, "loss_rate": 1 / 11}
    for metric, value in exact.items():
        assert found["queues"][0][metric]["low"] < value < found["queues"][0][metric]["high"] < 1.2 * value
    assert found["estimates"][0]["low"] < 3 / 11 < found["estimates"][0]["high"]


@pytest.mark.parametrize(
    ("budgets", "reason"),
    [
        ("-n 40 --time 1h --rel-error 1e-9", "samples"),
        ("-n 1e9 --time 1h --rel-error 20%", "relative_error"),
        ("-n 1e12 --time 50ms --rel-error 1e-9", "time"),
        ("", "relative_error"),
    ],
)
def test_the_first_budget_reached_ends_a_run(budgets, reason):
    assert report(f"estimate - --seed 1 {budgets}", stdin=ONE_QUEUE)["stopped_by"] == reason


@pytest.mark.parametrize(
    ("key", "values", "expected"),
    [
        ("customers", "4:12:4", [4, 8, 12]),
        ("fabric.rate", "0.1:0.3:0.1", [0.1, 0.2, 0.3]),
        ("port1.capacity", "6,inf", [6, "inf"]),
    ],
)
def test_a_sweep_is_a_run_for_each_value(key, values, expected):
    line = f"estimate {SWITCH} --set lookup.rate=0.7 -n 20 --window 32 --seed 1"
    points = report(f"{line} --sweep {key}={values}")["points"]
    assert [point.pop("value") for point in points] == expected
    for point, value in zip(points, expected, strict=True):
        assert substance(json.dumps(point)) == substance(run(f"{line} --set {key}={value} --json"))


def test_a_sweep_as_csv_and_text():
    line = f"estimate {TANDEM} -n 20 --window 0 --seed 1 --mean 'first + second' --sweep second.rate=5,7"
    rows = csv.DictReader(io.StringIO(run(f"{line} --format csv")))
    assert [row["second.rate"] for row in rows if row["metric"] == "mean"] == ["5", "7"]
    assert re.search(r"^second.rate +mean\(first \+ second\).*\n5 .*\n7 ", run(line), re.MULTILINE)


def test_inspect_counts_the_states():
    states = itertools.product(*(range(capacity + 1) for capacity in (8, 4, 6, 4, 8, 10)))
    found = report(f"inspect {SWITCH}")
    assert found["states"] == sum(14 <= sum(state) <= 24 for state in states)
    assert found["method"] == report(f"estimate {SWITCH} -n 1 --window 0")["method"]


def test_inspect_gives_flows_and_loads():
    found = report(f"inspect {TANDEM} --set second.capacity=inf")
    assert found["states"] == "infinite"
    assert [(queue["flow"], queue["stable"]) for queue in found["queues"]] == [(3, False), (2, True)]
    assert [queue["load"] for queue in found["queues"]] == pytest.approx([3 / 2, 2 / 6])


def test_coupling_meets_its_prediction():
    found = report("coupling - -n 4000 --seed 1", stdin=ONE_QUEUE)
    assert found["low"] < found["mean"] == pytest.approx(55, rel=0.05)
    assert found["methods"][0]["mean"] == found["mean"] < found["high"]
    assert [item["steps"] for item in found["predictions"] if item["exact"]] == [pytest.approx(55)]


def test_no_bound_couples_before_the_states_do():
    found = report(f"coupling {SWITCH} --set customers=5 -n 20 --seed 1")
    means = {item["method"]: item["mean"] for item in found["methods"]}
    assert set(means) == {"states", "diagram", "gap-free", "implication"}
    assert means["states"] == min(means.values())


def test_bench_says_that_there_is_no_gpu():
    line = f"bench {SWITCH} --time 20ms --repeats 3 --threads 1 --seed 1"
    found = report(line)
    (cpu,) = found["devices"]
    assert 0 < cpu["slowest"] <= cpu["samples_per_second"] <= cpu["fastest"]
    assert f"No GPU: {found['no_gpu_reason']}" in run(line)


def test_devices_says_that_there_is_no_gpu():
    found = report("devices")
    assert [device["id"] for device in found["devices"]] == ["cpu"]
    assert f"No GPU: {found['no_gpu_reason']}" in run("devices")


@pytest.mark.parametrize("model", [SWITCH, TANDEM, CLASSES, WEB], ids=["closed", "open", "classes", "router"])
def test_convert_keeps_the_samples(model):
    run(f"convert {model} -o out.toml")
    assert run("sample out.toml -n 50 --seed 1") == run(f"sample {model} -n 50 --seed 1")


def test_a_delay_station_has_no_utilization():
    delay = ONE_QUEUE.replace("capacity = 10", "servers = 'inf'")
    header = run("estimate - -n 100 --seed 1", stdin=delay).splitlines()[0]
    assert re.split("  +", header) == ["queue", "length", "throughput", "response time"]


@pytest.mark.parametrize("path", sorted(CHECKOUT.glob("examples/*.toml")), ids=lambda path: path.stem)
def test_a_network_is_drawn_with_all_its_names(path):
    picture = ElementTree.fromstring(run("diagram - --network", stdin=path.read_text()))
    texts = " ".join(node.text for node in picture.iter() if node.tag.endswith("}text"))
    assert all(name in texts for name in re.findall(r'^name = "(.*?)"', path.read_text(), re.MULTILINE))


def test_a_diagram_thins_with_events():
    line = f"diagram {SWITCH} --set customers=6 --seed 1"
    assert run(f"{line} --after 40") == run(f"{line} --after 40")
    assert len(run(line)) > len(run(f"{line} --after 5000"))


@pytest.mark.parametrize(
    "line",
    [
        f"estimate {TANDEM} -n 20 --window 0 --sweep second.rate=5,7",
        f"coupling {TANDEM} -n 5",
        f"bench {TANDEM} -n 5",
    ],
    ids=["sweep", "coupling", "bench"],
)
def test_plots_come_with_the_report(line):
    assert report(f"{line} --seed 1 --plot out.svg")
    assert ElementTree.parse("out.svg").getroot().tag == "{http://www.w3.org/2000/svg}svg"


def keys_of(value):
    if isinstance(value, dict):
        return set(value) | keys_of(list(value.values()))
    return set().union(*map(keys_of, value)) if isinstance(value, list) else set()


@pytest.mark.parametrize(
    "line",
    [
        f"estimate {CLASSES} -n 2 --distributions --mean cpu",
        f"estimate {WEB} -n 2 --sweep web1.rate=60",
        f"estimate {TANDEM} -n 2 --set first.capacity=inf --sweep first.rate=1,9 --target 'first.length < 9'",
        f"estimate {CHECKOUT}/examples/tiers.toml -n 2 --method pairs",
        "solve - --set q.capacity=2000 --distributions",
        "inspect -",
        "coupling - -n 2",
        "bench - -n 2",
        "devices",
    ],
    ids=["estimate", "sweep", "target", "general", "bins", "inspect", "coupling", "bench", "devices"],
)
def test_the_manual_has_every_json_key(line):
    documented = set(re.findall(r"`(\w+)`", (CHECKOUT / "docs/commands.md").read_text()))
    assert keys_of(report(line, stdin=ONE_QUEUE)) <= documented
