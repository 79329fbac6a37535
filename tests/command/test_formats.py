"""CSV, npy, JSON and SVG, read back by other people's readers."""

import csv
import io
import json
import os
import pty
from pathlib import Path
from xml.etree import ElementTree

import numpy as np
import pytest

from harness import CLASSES, SWITCH, WEB, attempt, report, run, started

NAMES = ["=1+1", "a,b", "<x>", 'say "é"']
METRICS = ["length", "utilization", "throughput", "response_time", "full", "loss_rate"]
METRICS += ["waiting", "waiting_time", "visit_rate", "visit_time", "blocked", "abandon_rate"]


def table(text):
    return list(csv.reader(io.StringIO(text)))


@pytest.fixture
def odd_names():
    text = "customers = 3\n"
    for name, following in zip(NAMES, NAMES[1:] + NAMES[:1], strict=True):
        text += f"[[queue]]\nname = '{name}'\nrate = 1\ncapacity = 2\nroute = {{ '{following}' = 1 }}\n"
    Path("odd.toml").write_text(text)
    return "odd.toml"


def test_csv_has_a_header_and_a_state_a_row():
    header, *rows = table(run(f"sample {SWITCH} -n 500 --seed 1"))
    assert header == ["ingress", "parser", "lookup", "control", "fabric", "port1", "port2"]
    assert [sum(map(int, row)) for row in rows] == [24] * 500


def test_multiclass_columns_go_queue_by_queue():
    pairs = [f"{queue}.{kind}" for queue in ("think", "cpu", "disk") for kind in ("interactive", "batch")]
    assert table(run(f"sample {CLASSES} -n 0 --seed 1")) == [pairs]


@pytest.mark.parametrize(("customers", "count"), [(5, 0), (5, 1), (2000, 40_000)])
def test_npy_is_what_numpy_would_write(customers, count):
    lifted = " ".join(f"--set {name}.capacity=inf" for name in table(run(f"sample {SWITCH} -n 0"))[0])
    line = f"sample {SWITCH} {lifted} --set customers={customers} -n {count} --seed 1"
    np.save("expected.npy", np.array(table(run(line))[1:], dtype="<i4").reshape(count, 7))
    run(f"{line} -o out.npy")
    assert Path("out.npy").read_bytes() == Path("expected.npy").read_bytes()
    assert run(f"{line} --format npy", text=False) == Path("expected.npy").read_bytes()


def test_npy_is_kept_off_a_terminal():
    ours, theirs = pty.openpty()
    done = attempt(f"sample {SWITCH} -n 1 --seed 1 --format npy", stdout=theirs)
    os.close(ours)
    os.close(theirs)
    assert done.returncode == 2
    assert "name a file with -o" in done.stderr


def test_progress_shows_on_a_terminal_only():
    line = f"estimate {SWITCH} --time 1 --threads 1 --seed 1"
    ours, theirs = pty.openpty()
    with started(line, stderr=theirs):
        os.close(theirs)
        assert os.read(ours, 100).startswith(b"\r")
    os.close(ours)
    assert attempt(line).stderr == ""


def test_a_misleading_extension_is_pointed_out():
    assert "out.json will hold csv" in attempt(f"sample {SWITCH} -n 1 --seed 1 -o out.json").stderr
    assert attempt(f"sample {SWITCH} -n 1 --seed 1 -o out.json --format csv").stderr == ""


def test_estimate_json():
    found = report(f"estimate {WEB} -n 200 --seed 5 --prob 'web1 > 1' --mean web2 --prob 'full(web2)'")
    assert {
        key: found[key] for key in ("method", "device", "seed", "samples", "confidence", "stopped_by")
    } == {
        "method": "envelope",
        "device": "cpu",
        "seed": 5,
        "samples": 200,
        "confidence": 0.95,
        "stopped_by": "samples",
    }
    assert [queue["name"] for queue in found["queues"]] == ["web1", "web2", "database"]
    for queue in found["queues"]:
        assert list(queue) == ["name", *METRICS]
        assert all(queue[key]["low"] <= queue[key]["value"] <= queue[key]["high"] for key in METRICS)
    assert [query["expression"] for query in found["estimates"]] == ["web1 > 1", "web2", "full(web2)"]
    assert found["estimates"][1]["value"] == found["queues"][1]["length"]["value"]


def test_what_does_not_exist_is_null():
    text = run(f"estimate {SWITCH} --set customers=0 -n 10 --seed 1 --json")
    found = json.loads(text, parse_constant=pytest.fail)
    assert found["queues"][0]["response_time"]["value"] is None


def test_estimate_csv_has_the_numbers_of_the_json():
    line = f"estimate {SWITCH} -n 50 --seed 1 --window 64"
    run(f"{line} -o out.csv")
    header, *rows = table(Path("out.csv").read_text())
    assert header == ["name", "class", "metric", "value", "low", "high"]
    found = report(line)
    expected = [
        [queue["name"], "", key, *queue[key].values()] for queue in found["queues"] for key in METRICS
    ]
    expected += [["system", "", f"system_{key}", *ends.values()] for key, ends in found["system"].items()]
    assert [[*row[:3], *(float(cell) if cell else None for cell in row[3:])] for row in rows] == expected


@pytest.mark.parametrize("sweep", ["", "--sweep customers=8,9"])
def test_what_csv_cannot_hold_is_said(sweep):
    line = f"estimate {SWITCH} -n 5 --window 0 --prob 'control > 0' --format csv {sweep}"
    done = attempt(line)
    assert "conservative bound" in done.stderr
    seed = done.stderr.split("--seed ")[1].split()[0]
    assert run(f"{line} --seed {seed}") == done.stdout


def test_names_stay_text_in_csv(odd_names):
    guarded = ["'=1+1", *NAMES[1:]]
    assert table(run(f"sample {odd_names} -n 1 --seed 1"))[0] == guarded
    rows = table(run(f"estimate {odd_names} -n 9 --seed 1 --format csv --mean='-\"a,b\"'"))
    assert [row[0] for row in rows if row[2] in ("length", "mean")] == [*guarded, '\'-"a,b"']


def test_names_stay_text_in_json_and_toml(odd_names):
    assert [queue["name"] for queue in report(f"estimate {odd_names} -n 9 --seed 1")["queues"]] == NAMES
    converted = run(f"convert {odd_names}")
    assert [queue["name"] for queue in report("inspect -", stdin=converted)["queues"]] == NAMES


@pytest.mark.parametrize("line", ["diagram {} -o", "diagram {} --animate -o", "estimate {} -n 9 --plot"])
def test_names_stay_text_in_svg(odd_names, line):
    run(f"{line.format(odd_names)} out.svg --seed 1")
    text = " ".join(ElementTree.parse("out.svg").getroot().itertext())
    assert all(name in text for name in NAMES)
