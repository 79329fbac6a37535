"""`solve`, and what an estimate says that it rests on."""

import pytest

from harness import CHECKOUT, TANDEM, refusal, report, run

STIFF = CHECKOUT / "bench/models/stiff.toml"


def test_its_report_is_an_estimates():
    solved = report(f"solve {TANDEM} --prob full(second) --mean first")
    sampled = report(f"estimate {TANDEM} -n 8")
    assert solved.keys() == sampled.keys() | {"states"}
    assert (solved["guarantee"], solved["states"], sampled["guarantee"]) == ("solved", 676, "exact")
    full = solved["estimates"][0]
    assert full["low"] == full["value"] == full["high"] == pytest.approx(6.3614909e-13, rel=1e-7, abs=0)


def test_the_last_line_gives_the_guarantee():
    assert "solved" in run(f"estimate {STIFF}").splitlines()[-1]
    assert "exact" in run(f"estimate {STIFF} -n 100").splitlines()[-1]


def test_a_job_of_a_slow_chain_samples_directly():
    first = report(f"estimate {STIFF} --rel-error 0.2 --job job")
    assert (first["method"], first["guarantee"]) == ("direct", "exact")
    assert report("merge job")["queues"] == first["queues"]


def test_sweeps():
    points = report(f"solve {TANDEM} --sweep second.capacity=3,4")["points"]
    assert [point["states"] for point in points] == [26 * 4, 26 * 5]


def test_refusals_name_the_way_out():
    assert "states" in refusal(f"solve {CHECKOUT}/bench/models/dense-64.toml", code=3)
    assert "give it a capacity" in refusal(f"solve {TANDEM} --set second.capacity=inf")
    assert "--max-memory" in refusal(f"solve {TANDEM} --max-memory 100kB", code=3)
    slow = refusal(f"estimate {STIFF} --method envelope --max-steps 1e13 --time 0.05", code=3)
    assert "--time" in slow
    assert "solve would do" in slow
