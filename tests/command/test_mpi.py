"""Several ranks on this machine, over the loopback interface."""

import json
import os
import shlex
import shutil
import signal
from pathlib import Path

import pytest

from harness import (
    ENVIRONMENT,
    EXACTQ,
    SWITCH,
    WORK,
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
    whole,
)

pytestmark = pytest.mark.skipif(
    not (EXACTQ.with_name("libexactq_mpi.so").exists() and shutil.which("mpirun")),
    reason="this build has no MPI",
)

SAMPLE = f"sample {SWITCH} --seed 1"


def mpirun(ranks):
    settings = {
        "pml": "ob1",
        "btl": "self,tcp",
        "btl_tcp_if_include": "lo",
        "oob_tcp_if_include": "lo",
        "odls_base_sigkill_timeout": "0",
    }
    words = ["mpirun", "--allow-run-as-root", "--oversubscribe", "--bind-to", "none", "--host", "localhost"]
    for key, value in settings.items():
        words += ["--mca", key, value]
    return [*words, "-n", str(ranks)]


def process_of_rank(launcher, rank):
    for children in Path(f"/proc/{launcher.pid}/task").glob("*/children"):
        for child in children.read_text().split():
            if f"OMPI_COMM_WORLD_RANK={rank}\0".encode() in Path(f"/proc/{child}/environ").read_bytes():
                return int(child)
    raise LookupError(rank)


@pytest.mark.parametrize("ranks", [2, 3])
@pytest.mark.parametrize("name", WORK)
def test_ranks_print_one_result(name, ranks):
    output = run(whole(name), mpirun(ranks))
    assert substance(output) == uninterrupted(whole(name))
    assert name == "samples" or json.loads(output)["ranks"] == ranks


def test_only_rank_0_reads_the_model():
    # A route that is rescaled must reach the others to the last bit.
    line = f"{SAMPLE} -n 3000 --set 'fabric.route={{port1=0.33,port2=0.33,ingress=0.33}}'"
    model = run(f"convert {SWITCH}")
    assert substance(run(line.replace(SWITCH, "-"), mpirun(2), stdin=model)) == uninterrupted(line)


def test_ranks_serve_one_run_after_another():
    line = f"estimate {SWITCH} --seed 1 -n 300 --window 16 --sweep customers=4,8 --format csv"
    assert run(line, mpirun(2)) == run(line)


@pytest.mark.parametrize(
    ("name", "rank", "number"),
    [("samples", 1, signal.SIGKILL), ("rare", 0, signal.SIGKILL), ("estimate", 2, signal.SIGTERM)],
)
def test_a_job_outlives_a_killed_rank(name, rank, number):
    line = WORK[name][0]
    with started(f"{line} -n 1e12 --job job -o out", mpirun(3)) as launcher:
        wait_until(lambda: held("job") > 40)
        os.kill(process_of_rank(launcher, rank), number)
        launcher.communicate(timeout=60)
    assert launcher.returncode == (130 if number == signal.SIGTERM else 128 + number)
    line += f" -n {held('job') + 100}"
    assert substance(run(f"{line} --job job", mpirun(2))) == uninterrupted(line)


def test_an_error_is_told_once():
    done = attempt(f"{SAMPLE} -n 100 --max-steps 10", mpirun(2))
    assert (done.returncode, done.stdout, done.stderr.count("exactq: ")) == (3, "", 1)


def test_ranks_must_have_the_same_arguments():
    assert (
        "different arguments" in attempt("devices", [*mpirun(1), EXACTQ, "--version", ":", "-n", "1"]).stderr
    )


def test_ranks_can_be_told_to_work_apart():
    assert run("--version", ["env", "EXACTQ_MPI=0", *mpirun(2)]) == 2 * run("--version")


def test_a_plain_run_loads_no_mpi():
    loaded = attempt(f"{SAMPLE} -n 1", env=ENVIRONMENT | {"LD_DEBUG": "files"}).stderr
    assert "file=libc.so" in loaded
    assert "libmpi" not in loaded


def test_a_launch_without_the_plugin_is_refused(monkeypatch):
    monkeypatch.setattr("harness.EXACTQ", Path(shutil.copy(EXACTQ, ".")).resolve())
    assert "no MPI support" in refusal("devices", env=ENVIRONMENT | {"OMPI_COMM_WORLD_SIZE": "2"})


@needs_virtual_gpu
def test_each_local_rank_takes_a_gpu():
    line = f"estimate {SWITCH} --set customers=5 --seed 1 -n 400 --rel-error 1e-6 --window 8"
    found = report(f"{line} --device cuda", [*mpirun(2), *virtual_gpus("t4,a100")])
    assert found["device"] == "cuda:0"
    assert found["queues"] == report(line)["queues"]


@needs_virtual_gpu
def test_a_failed_device_is_named_by_rank():
    line = f"{SAMPLE} --set customers=5 -n 1e4 --device cuda -o out.csv"
    sound = [*mpirun(1), *virtual_gpus("a100,a100"), EXACTQ, *shlex.split(line)]
    done = attempt(line, [*sound, ":", "-n", "1", *virtual_gpus("a100,a100", fail_launch=1)])
    assert done.returncode == 1
    assert "on rank 1: GPU 1 failed" in done.stderr
