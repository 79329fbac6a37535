"""Several ranks on this machine, over the loopback interface."""

import json
import os
import shlex
import shutil
import signal
import subprocess
from pathlib import Path

import pytest

from harness import (
    CHECKOUT,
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
from manual import blocks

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
@pytest.mark.parametrize(
    ("fault", "code", "message"),
    [
        ({"fail_launch": 1}, 1, "on rank 1: GPU 1 failed"),
        ({"corrupt": 1}, 1, "on rank 1: GPU 1 (Virtual GPU (a100)) gave another result than the CPU"),
        ({"devices": "none"}, 1, "on rank 1: no usable GPU"),
        ({"memory": "a lot"}, 86, "must be a whole number"),  # The rank ends with no word to the others.
    ],
)
def test_a_failed_worker_ends_the_run(fault, code, message):
    line = f"{SAMPLE} --set customers=5 --method direct -n 1e9 --device cuda -o out.csv"
    sound = [*mpirun(1), *virtual_gpus("a100,a100"), EXACTQ, *shlex.split(line)]
    done = attempt(line, [*sound, ":", "-n", "1", *virtual_gpus(**{"devices": "a100,a100", **fault})])
    assert done.returncode == code
    assert message in done.stderr
    assert not Path("out.csv").exists()


RARE = "estimate model.toml --rare --prob 'full(db)'"


@pytest.fixture
def manual_model():
    Path("model.toml").write_text(
        "queue = [{ name = 'db', arrivals = 1, rate = 2, capacity = 4, route = { exit = 1 } }]"
    )


@pytest.mark.usefixtures("manual_model")
def test_the_manuals_line_for_mpirun_runs():
    (line,) = (block for block in blocks(CHECKOUT / "docs/jobs.md", "sh") if block.startswith("mpirun"))
    arguments = shlex.split(line.partition(" exactq ")[2].replace("1e8", "60"))
    subprocess.run([*mpirun(2), EXACTQ, *arguments], env=ENVIRONMENT, check=True, timeout=120)
    found = json.loads(Path("result.json").read_text())
    assert found["estimates"] == report(f"{RARE} --seed {found['seed']} -n 60")["estimates"]


@pytest.fixture
def slurm(manual_model):
    """The manual's scripts for Slurm, made small, and a shell that finds the stand-ins."""
    text = "\0".join(block for block in blocks(CHECKOUT / "docs/jobs.md", "sh") if "sbatch" in block.lower())
    smaller = {"cuda": "cpu", "0.1%": "5%", "0-99": "0-2", "1000000": "20", "1e8": "60"}
    for old, new in smaller.items():
        assert old in text
        text = text.replace(old, new)
    path = f"{Path(__file__).with_name('slurm')}:{EXACTQ.parent}:{os.environ['PATH']}"
    variables = ENVIRONMENT | {"PATH": path, "LOOPBACK_MPIRUN": " ".join(mpirun(2))}

    def shell(script):
        subprocess.run(
            ["sh", "-ec", script], env=variables, stdin=subprocess.DEVNULL, check=True, timeout=120
        )
        return Path("result.json").read_text()

    return text.split("\0"), shell


def test_the_script_for_srun_runs_and_is_requeued(slurm):
    (script, _, _), shell = slurm
    Path("job.sh").write_text(script)
    first = shell("sbatch job.sh")
    found = json.loads(first)
    assert found["ranks"] == 2
    assert substance(first) == uninterrupted(
        f"{RARE} --rel-error 5% --seed {found['seed']} --job alone --json"
    )
    assert substance(shell("rm result.json; sbatch job.sh")) == substance(first)


def test_the_scripts_for_an_array_run_and_merge(slurm):
    (_, shard, submission), shell = slurm
    Path("shard.sh").write_text(shard)
    merged, alone = json.loads(shell(submission)), report(f"{RARE} --seed 1 -n 60")
    assert (merged["samples"], merged["estimates"]) == (60, alone["estimates"])
