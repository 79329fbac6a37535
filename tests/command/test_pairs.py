"""Signed samples through jobs, shards and ranks."""

import json
import shlex
from pathlib import Path

import pytest

from harness import CHECKOUT, TANDEM, refusal, report, run, substance

LINE, QUEUE = (
    shlex.quote(str(CHECKOUT / f"tests/general/models/{name}.toml"))
    for name in ("erlang-line", "erlang-queue")
)
WORK = [
    f"sample {QUEUE} --weighted --lag 20 --seed 1",
    f"sample {TANDEM} --weighted --seed 1",
    f"estimate {QUEUE} --seed 2 --window 100 --prob 'till > 3' --json",
    f"estimate {LINE} --seed 3 --window 100 --method warm-up --json",
    f"estimate {LINE} --seed 4 --json",
]


@pytest.mark.parametrize("line", WORK)
def test_a_job_extends_and_shards_merge(line):
    whole = substance(run(f"{line} -n 90"))
    run(f"{line} -n 40 --job grown")
    assert substance(run(f"{line} -n 90 --job grown")) == whole
    assert substance(run(f"{line} -n 25 --job grown")) == substance(run(f"{line} -n 25"))
    assert json.loads(Path("grown/manifest.json").read_text())["exactq_job_format"] == 3

    run(f"{line} -n 50 --job first")
    run(f"{line} -n 40 --first 50 --job second")
    merged = substance(run(f"merge first second --complete {'--json' if '--json' in line else ''}"))
    assert merged == (whole | {"gaps": []} if "gaps" in merged else whole)


def test_a_job_keeps_its_lag_and_its_method():
    first = report(f"estimate {TANDEM} --method pairs --lag 70 --seed 1 --window 10 -n 20 --job job")
    again = report(f"estimate {TANDEM} -n 30 --job job")
    assert (first["lag"], again["lag"], again["guarantee"]) == (70, 70, "unbiased")
    assert "a lag of 70 steps, not 80" in refusal(f"estimate {TANDEM} --lag 80 -n 30 --job job")


def test_weights_sum_to_one_a_sample():
    header, *rows = run(f"sample {QUEUE} --weighted --lag 10 --seed 1 --first 7 -n 50").splitlines()
    assert header == "sample,weight,till"
    sums = dict.fromkeys(range(7, 57), 0)
    for index, weight, _ in (map(int, row.split(",")) for row in rows):
        sums[index] += weight
    assert set(sums.values()) == {1}
    assert len(rows) > 50


def test_coupling_bench_and_sweeps_take_pairs():
    assert report(f"coupling {QUEUE} -n 200 --seed 1")["method"] == "pairs"
    assert report(f"bench {QUEUE} -n 200 --repeats 1")["method"] == "pairs"
    swept = run(f"estimate {QUEUE} --sweep till.arrivals=0.2,0.5 -n 40 --window 100 --seed 1 --json")
    assert swept.count('"unbiased"') == 2


@pytest.mark.parametrize(
    ("flags", "words"),
    [
        ("--lag 0", "--lag must be from 1"),
        ("--warm-up 10", "--warm-up is only for --method warm-up"),
        ("--method direct --lag 5", "--lag is only for --method pairs"),
        ("--method implication", 'queue "till" has phases; use --method pairs'),
    ],
)
def test_flags_that_do_not_fit_are_refused(flags, words):
    assert words in refusal(f"estimate {QUEUE} {flags}")
