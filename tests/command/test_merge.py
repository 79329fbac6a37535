"""Shards by --first and -n, joined by merge."""

import json
from pathlib import Path

import pytest

from harness import (
    SWITCH,
    WORK,
    attempt,
    held,
    refusal,
    run,
    started,
    substance,
    uninterrupted,
    wait_until,
    whole,
)

SAMPLE = f"sample {SWITCH} --seed 1"
ESTIMATE = f"estimate {SWITCH} --seed 1 --window 16"


def shards(line, **ranges):
    for name, (first, end) in ranges.items():
        run(f"{line} --first {first} -n {end - first} --job {name}")


@pytest.mark.parametrize("name", ["samples", "estimate", "rare"])
def test_shards_give_the_whole(name):
    line, count = WORK[name]
    shards(line, a=(0, 1), b=(1, count // 3), c=(count // 3, count))
    done = attempt(f"merge c a b --complete -n {count} {'--json' if '--json' in line else ''}")
    assert done.stderr == ""
    assert substance(done.stdout) == uninterrupted(whole(name))


def test_merged_npy():
    shards(SAMPLE, a=(10, 30), b=(30, 70))
    run("merge a b -o out.npy")
    assert Path("out.npy").read_bytes() == run(f"{SAMPLE} --first 10 -n 60 --format npy", text=False)


def test_the_confidence_is_chosen_when_merging():
    shards(ESTIMATE, a=(0, 30), b=(30, 70))
    flags = "--confidence 0.8 --format csv"
    assert run(f"merge a b {flags}") == run(f"{ESTIMATE} -n 70 {flags}")


@pytest.mark.parametrize("line", [SAMPLE, ESTIMATE], ids=["samples", "estimate"])
def test_overlaps_are_refused(line):
    shards(line, a=(0, 30), b=(29, 70))
    assert "both hold sample 29" in refusal("merge a b")
    assert "both hold sample 0" in refusal("merge a a")


@pytest.mark.parametrize(
    ("other", "words"),
    [
        (f"{ESTIMATE} --seed 2", "seed 2, not 1"),
        (f"{ESTIMATE} --set customers=9", "another model"),
        (f"{ESTIMATE} --mean port1", "the mean of 'port1'"),
        (f"{ESTIMATE} --window 64", "window"),
        (f"estimate {SWITCH} --seed 1", "window"),
        (SAMPLE, "samples, not an estimate"),
    ],
)
def test_mismatches_are_refused(other, words):
    shards(ESTIMATE, a=(0, 10))
    shards(other, b=(10, 20))
    assert words in refusal("merge a b")


def test_gaps_are_named():
    shards(ESTIMATE, a=(0, 10), b=(11, 20), c=(50, 60))
    done = attempt("merge a b c --json")
    assert "samples 10, 20 to 49 are missing" in done.stderr
    found = json.loads(done.stdout)
    assert found["samples"] == 29
    assert found["gaps"] == [{"first": 10, "count": 1}, {"first": 20, "count": 30}]
    assert "20 to 49" in refusal("merge a b c --complete")


def test_a_missing_end_shows_in_the_total():
    shards(SAMPLE, a=(0, 10))
    assert "hold 10 samples, not 20" in refusal("merge a -n 20")


def test_an_unfinished_shard_is_a_gap():
    with started(f"{SAMPLE} -n 1e9 --threads 1 --job a -o out.csv") as process:
        wait_until(lambda: held("a") > 0)
        process.kill()
    done = attempt("merge a")
    assert f"samples {held('a')} to 999999999 are missing" in done.stderr
    assert done.stdout == run(f"{SAMPLE} -n {held('a')}")


@pytest.mark.parametrize("name", ["manifest.json", "records.bin"])
def test_an_output_cannot_replace_part_of_a_job(name):
    shards(SAMPLE, a=(0, 5), b=(5, 10))
    assert "part of the job" in refusal(f"merge a b --format csv -o b/{name}")
    assert run("merge a b") == run(f"{SAMPLE} -n 10")


def test_outputs_must_suit_the_jobs():
    shards(SAMPLE, samples=(0, 5))
    shards(ESTIMATE, sums=(0, 5))
    assert "choose csv or npy" in refusal("merge samples --json")
    assert "leave --plot out" in refusal("merge samples --plot out.svg")
    assert "without --distributions" in refusal("merge sums --plot out.svg")
