"""The sizing of real work, on a modelled A100 and T4. `bench/run scheduling` measures its times."""

import functools
import importlib
import json
import shlex
import signal
from pathlib import Path

import pytest

from harness import CHECKOUT, held, needs_virtual_gpu, refusal, report, run, started, virtual_gpus, wait_until

pytestmark = needs_virtual_gpu

SUITE = sorted((CHECKOUT / "bench/models").glob("*.toml"))


def stored(name):
    return shlex.quote(str(CHECKOUT / f"bench/models/{name}.toml"))


def modelled(gpu, **settings):
    return virtual_gpus(gpu, modelled="profile", counts="counts.json", **settings)


def usage():
    return json.loads(Path("counts.json").read_text())["modelled"]


@pytest.fixture
def write_profile(monkeypatch):
    monkeypatch.syspath_prepend(CHECKOUT / "bench")
    return functools.partial(importlib.import_module("suite.modelled").write_profile, Path("profile"))


@pytest.mark.parametrize("model", SUITE, ids=lambda path: path.stem)
def test_every_model_fills_a_gpu(model, write_profile):
    write_profile(20)
    line = f"{stored(model.stem)} --seed 1 --approximate"
    if report(f"inspect {stored(model.stem)}")["method"] == "pairs":
        line += " --lag 32"
    gpu = ("a100", "t4")[SUITE.index(model) % 2]
    found = report(f"estimate {line} -n 60000 --window 16 --device cuda", modelled(gpu))
    assert (found["samples"], usage()["furthest_replica"]) == (60000, 60000)
    assert 0 < usage()["filled_seconds"] <= usage()["busy_seconds"] <= usage()["elapsed_seconds"]


@pytest.mark.parametrize(("gpu", "error"), [("a100", 0.05), ("t4", 0.01), ("a100", 0.002)])
def test_an_estimate_uses_most_of_what_it_starts(gpu, error, write_profile):
    line = f"estimate {stored('acyclic-4')} --seed 1 --window 256 --rel-error {error}"
    alone = report(f"{line} --device cpu --job job")
    write_profile(100, Path("job"))
    found = report(f"{line} --device cuda", modelled(gpu))
    assert found["stopped_by"] == alone["stopped_by"]
    assert found["samples"] == pytest.approx(alone["samples"], rel=0.3)
    assert usage()["replicas_begun"] <= 2 * found["samples"]


def test_auto_gains_a_gpu_in_a_long_run(write_profile):
    write_profile(3000)
    line = f"estimate {stored('dense-16')} --seed 1 --window 16 -n 1e12 --threads 1 --job job --json"
    with started(line, modelled("a100,t4")) as process:
        # The CPU alone would take minutes.
        wait_until(lambda: held("job") > 2 * 10**6)
        process.send_signal(signal.SIGINT)
        found = json.loads(process.communicate(timeout=60)[0])
    assert (process.returncode, found["device"], found["stopped_by"]) == (130, "cpu+cuda:0,1", "interrupted")
    assert found["samples"] == held("job")


def test_launches_are_kept_short_for_a_watchdog(write_profile):
    write_profile(100)
    line = f"estimate {stored('acyclic-4')} --seed 1 -n 1e6 --window 8192 --device cuda"
    assert report(line, modelled("t4", watchdog_ms=60))["samples"] == 10**6
    assert "timed out" in refusal(line, modelled("t4", watchdog_ms=1), code=1)


def test_bench_fills_a_gpu_whatever_it_waits_to_compile(write_profile):
    write_profile(500)
    line = f"bench {stored('dense-16')} --seed 1 --time 10ms --repeats 1 --threads 1"
    gpu = report(line, modelled("a100", compile_ms=100))["devices"][1]
    assert gpu["samples"] >= 108 * 16
    assert (gpu["compared"], gpu["samples_per_second"] > 0) == (0, True)
    assert "modelled, not measured" in run(line, modelled("a100"))
