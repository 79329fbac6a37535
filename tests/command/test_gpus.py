"""Several GPUs and their failures, on the virtual GPU."""

import json
import os
import signal
from pathlib import Path

import pytest

from harness import (
    SWITCH,
    TANDEM,
    attempt,
    held,
    needs_virtual_gpu,
    refusal,
    report,
    run,
    started,
    substance,
    uninterrupted,
    virtual_gpus,
    wait_until,
)

pytestmark = needs_virtual_gpu

# Smaller than the other tests' work, since the virtual GPU is slow.
SMALL = f"{SWITCH} --set customers=5 --seed 1"
SHORT = f"{TANDEM} --set first.capacity=3 --set second.capacity=5 --seed 1"
WORK = {
    "samples": f"sample {SMALL} -n 48",
    "estimate": f"estimate {SMALL} -n 48 --window 16 --json",
    "rare": f"estimate {SHORT} -n 4 --window 0 --rare --prob 'second >= 2' --json",
}


def test_devices_are_listed_and_chosen():
    two = virtual_gpus("t4,h100")
    found = report("devices", two)["devices"]
    assert [(device["id"], device["virtual"]) for device in found] == [
        ("cpu", False),
        ("cuda:0", True),
        ("cuda:1", True),
    ]
    for asked, used in {"auto": "cpu", "cuda": "cuda:0,1", "cuda:1": "cuda:1", "cpu": "cpu"}.items():
        assert report(f"estimate {SHORT} -n 2 --window 0 --device {asked}", two)["device"] == used
    assert "choose from cuda:0,1" in refusal(f"{WORK['samples']} --device cuda:2", two, code=1)
    assert "no usable GPU" in refusal(f"{WORK['samples']} --device cuda", virtual_gpus("none"), code=1)


def test_a_busy_gpu_is_passed_over_unless_it_is_named():
    line = f"estimate {SHORT} -n 2 --window 0"
    one, two = virtual_gpus("t4", busy=0), virtual_gpus("t4,h100", busy=0)
    assert report(f"{line} --device cuda", two)["device"] == "cuda:1"
    assert [device["id"] for device in report("devices", two)["devices"]] == ["cpu", "cuda:1"]
    assert "GPU 0 cannot start" in report("devices", one)["no_gpu_reason"]
    assert "GPU 0 cannot start" in refusal(f"{line} --device cuda", one, code=1)
    assert "GPU 0 cannot start" in refusal(f"{line} --device cuda:0,1", two, code=1)


@pytest.mark.parametrize("name", WORK)
def test_two_gpus_give_what_the_cpu_does(name):
    output = run(f"{WORK[name]} --device cuda:0,1", virtual_gpus("t4,a100", counts="counts.json"))
    assert substance(output) == uninterrupted(WORK[name])
    assert json.loads(Path("counts.json").read_text())["launches"] > 0


@pytest.mark.parametrize("name", ["samples", "estimate"])
def test_a_failed_allocation_shrinks_the_batch(name):
    line = f"{WORK[name]} -n 8"
    survived = []
    for allocation in range(1, 30, 3):
        done = attempt(f"{line} --device cuda", virtual_gpus(fail_allocation=allocation))
        survived.append(done.returncode == 0)
        if survived[-1]:
            assert substance(done.stdout) == uninterrupted(line)
        else:
            assert done.returncode == 1
            assert "GPU 0 failed" in done.stderr
    # The model's tables come first, and cannot shrink. Every failure after those is survived.
    assert survived == sorted(survived)
    assert not survived[0]
    assert sum(survived) >= 4


def test_both_gpus_take_ranges():
    line = f"{WORK['samples']} --set customers=4 -n 1e9 --device cuda -o out"
    failed = set()
    for launch in range(1, 1000, 7):
        failed.add(refusal(line, virtual_gpus("t4,a100", fail_launch=launch), code=1).split(" failed")[0])
        if len(failed) > 1:
            break
    assert failed == {"exactq: GPU 0", "exactq: GPU 1"}


@pytest.mark.parametrize("name", ["samples", "estimate"])
def test_a_job_outlives_a_failed_device(name):
    line = f"{WORK[name]} --job job -o out"
    run(f"{WORK[name]} -n 10 --job job")
    message = refusal(f"{line} --device cuda", virtual_gpus("a100,a100", fail_launch=9), code=1)
    assert "try another --device" in message
    assert os.listdir() == ["job"]
    assert 10 <= held("job") < 48
    run(f"{line} --device cuda:1", virtual_gpus("a100,a100"))
    assert substance(Path("out").read_text()) == uninterrupted(WORK[name])


def test_bench_checks_a_virtual_gpu_and_gives_it_no_speed():
    line = f"bench {SMALL} --time 10ms --repeats 1"
    _, *gpus = report(line, virtual_gpus("t4,a100"))["devices"]
    assert [(gpu["agrees"], gpu["compared"] > 0) for gpu in gpus] == [(True, True)] * 2
    figures = ["samples_per_second", "slowest", "fastest", "events_per_second", "speedup", "kernel_seconds"]
    assert {gpu[figure] for gpu in gpus for figure in figures} == {None}
    row = next(row for row in run(line, virtual_gpus()).splitlines() if row.startswith("cuda:0"))
    assert row.split()[2:9] == ["-"] * 6 + ["yes,"]


LONG = f"estimate {SMALL} --window 16 -n 1e12 --threads 1 --job job --json"


def interrupted(process):
    """Once it has something to show."""
    wait_until(lambda: held("job") > 0)
    process.send_signal(signal.SIGINT)
    output, _ = process.communicate(timeout=60)
    return process.returncode, json.loads(output)["device"]


@pytest.mark.parametrize(
    ("obstacle", "reason"),
    [
        ({"busy": 0}, "GPU 0 cannot start: the device is busy"),
        ({"driver": 11040}, "driver supports CUDA 11.4"),
    ],
)
def test_auto_says_why_it_keeps_to_the_cpu(obstacle, reason):
    with started(LONG, virtual_gpus(**obstacle)) as process:
        assert reason in process.stderr.readline()
        assert interrupted(process) == (130, "cpu")


def test_auto_does_not_wait_for_a_gpu():
    with started(LONG, virtual_gpus(start_ms=10**7)) as process:
        # Besides the first thread, a core's and the recruiter's: two for each of the GPU's streams.
        wait_until(lambda: len(os.listdir(f"/proc/{process.pid}/task")) >= 7)
        assert interrupted(process) == (130, "cpu")


def test_a_signal_does_not_wait_for_the_compiler():
    with started(f"{WORK['samples']} --device cuda", virtual_gpus(compile_ms=10**7)) as process:
        wait_until(lambda: len(os.listdir(f"/proc/{process.pid}/task")) > 1)
        process.send_signal(signal.SIGINT)
        assert process.wait(timeout=60) == 130


def test_check_runs_every_kernel():
    found = report("check", virtual_gpus(counts="counts.json"))
    assert found["passed"]
    assert [device["id"] for device in found["devices"]] == ["cpu", "cuda:0"]
    assert {(result["device"], result["problem"]) for result in found["results"]} == {("cuda:0", None)}
    # CUB has one that it only asks about.
    idle = json.loads(Path("counts.json").read_text())["idle_kernels"]
    assert [name for name in idle if "EmptyKernel" not in name] == []


def test_check_catches_a_corrupted_result():
    done = attempt("check --device cuda:1", virtual_gpus("a100,t4", corrupt=1))
    assert done.returncode == 1
    assert "Virtual GPU (t4)" in done.stdout
    assert "\ngap-free on cuda:1: word 0 is " in done.stdout
    assert " yes\n" not in done.stdout
    assert "failed the check" in done.stderr


def test_check_needs_a_gpu():
    assert "no GPU to check" in refusal("check", virtual_gpus("none"), code=1)
    assert "name a GPU" in refusal("check --device cpu", virtual_gpus())


@pytest.mark.parametrize("name", ["samples", "estimate"])
def test_every_run_catches_a_corrupted_result(name):
    message = refusal(f"{WORK[name]} -n 4 --device cuda --job job -o out", virtual_gpus(corrupt=0), code=1)
    assert "GPU 0 (Virtual GPU (a100)) gave another result than the CPU for sample 0 " in message
    assert (os.listdir(), held("job")) == (["job"], 0)
