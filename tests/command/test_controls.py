"""Control variates and vector widths, through the command and its jobs."""

import json
import re

from harness import CHECKOUT, refusal, run, substance, uninterrupted

ESTIMATE = f"estimate {CHECKOUT}/bench/models/open-8.toml --seed 1 --window 8192 --json"


def width(output):
    length = json.loads(output)["queues"][0]["length"]
    return length["high"] - length["low"]


def test_the_flag_turns_them_off():
    controlled, plain = run(f"{ESTIMATE} -n 4096"), run(f"{ESTIMATE} -n 4096 --no-controls")
    assert json.loads(controlled)["controls"] == 8 + 36
    assert "controls" not in json.loads(plain)
    assert width(controlled) < width(plain) / 2


def test_a_job_keeps_them():
    # Three replicas are observed one by one, and the rest on vectors.
    run(f"{ESTIMATE} -n 3 --job job")
    assert substance(run(f"{ESTIMATE} -n 256 --job job")) == uninterrupted(f"{ESTIMATE} -n 256")
    assert substance(run("merge job --json")) == uninterrupted(f"{ESTIMATE} -n 256")
    plain = f"{ESTIMATE} -n 256 --no-controls"
    assert substance(run(f"{plain} --job job")) == uninterrupted(plain)


def test_shards_with_other_controls_merge_to_plain_averages():
    run(f"{ESTIMATE} -n 100 --job a")
    run(f"{ESTIMATE} --first 100 -n 100 --no-controls --job b")
    plain = run(f"{ESTIMATE} -n 200 --no-controls")
    for order in ("a b", "b a"):
        merged = json.loads(run(f"merge {order} --json"))
        assert merged["queues"] == json.loads(plain)["queues"]
        assert any("different control variates" in note for note in merged["notes"])


def test_every_vector_width_gives_the_same_digits():
    message = refusal("--version", ["env", "EXACTQ_SIMD=none"])
    widths = re.search(r"use one of: (.*)", message)[1].split(", ")
    assert len(widths) > 1
    line = f"{ESTIMATE} -n 64"
    for name in widths:
        assert substance(run(line, ["env", f"EXACTQ_SIMD={name}"])) == uninterrupted(line)
