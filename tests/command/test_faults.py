"""Signals, closed pipes, kills and full disks."""

import fcntl
import json
import os
import random
import resource
import shutil
import signal
import subprocess
import sys
import termios
import time
from pathlib import Path

import pytest

from harness import (
    SWITCH,
    WORK,
    attempt,
    held,
    records,
    refusal,
    run,
    started,
    substance,
    uninterrupted,
    wait_until,
    whole,
)

SAMPLE = f"sample {SWITCH} --seed 1"
KILLS = 100
stop_signals = pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM], ids=["INT", "TERM"])


def interrupt(process, number):
    process.send_signal(number)
    assert process.wait(timeout=2) == 130
    assert process.stderr.read() == "exactq: interrupted\n"


def catches(process, number):
    status = dict(line.split(":", 1) for line in Path(f"/proc/{process.pid}/status").read_text().splitlines())
    return int(status["SigCgt"], 16) >> (number - 1) & 1


def disk_of(size):
    return lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (size, size))


def test_a_closed_pipe_ends_quietly():
    with started(f"{SAMPLE} -n 1e12") as process:
        assert process.stdout.readline().startswith("ingress,")
        process.stdout.close()
        assert process.wait(timeout=60) == 0
        assert process.stderr.read() == ""


def test_messages_for_a_closed_stream_stay_out_of_the_output():
    run(f"sample {SWITCH} -n 0 -o out.csv", preexec_fn=lambda: os.close(2))
    assert Path("out.csv").read_text() == run(f"{SAMPLE} -n 0")


@stop_signals
def test_a_signal_keeps_the_samples_done(number):
    with started(f"{SAMPLE} -n 1e12 --job job -o out.csv") as process:
        wait_until(lambda: held("job") > 100)
        interrupt(process, number)
    assert os.listdir() == ["job"]
    before = records("job")
    line = f"{SAMPLE} -n {held('job') + 100}"
    assert substance(run(f"{line} --job job")) == uninterrupted(line)
    assert records("job")[: len(before)] == before


@stop_signals
def test_an_interrupted_estimate_prints_what_is_complete(number):
    line = WORK["estimate"][0]
    with started(f"{line} -n 1e12 --job job") as process:
        wait_until(lambda: held("job") > 100)
        interrupt(process, number)
        found = substance(process.stdout.read())
    assert found == uninterrupted(f"{line} -n {held('job')}") | {"stopped_by": "interrupted"}


def test_an_interrupted_sweep_prints_the_points_begun():
    with started(f"estimate {SWITCH} --sweep customers=4,8 -n 1e12 --job job --json") as process:
        wait_until(lambda: held("job/customers=4") > 0)
        interrupt(process, signal.SIGINT)
        found = json.load(process.stdout)
    assert found["interrupted"]
    assert [point["value"] for point in found["points"]] == [4]


@pytest.mark.parametrize(
    "line",
    [f"estimate {SWITCH} -n 9 --window 4e9 --threads 1", "inspect -"],
    ids=["in one long replica", "waiting for input"],
)
def test_a_signal_stops_a_process_that_has_nothing_yet(line):
    with started(line, stdin=subprocess.PIPE) as process:
        wait_until(lambda: catches(process, signal.SIGALRM))
        time.sleep(0.2)
        interrupt(process, signal.SIGTERM)
        assert process.stdout.read() == ""


def unread(pipe):
    return int.from_bytes(fcntl.ioctl(pipe, termios.FIONREAD, bytes(4)), sys.byteorder)


def test_a_signal_stops_a_process_whose_reader_has_stalled():
    with started(f"{SAMPLE} -n 1e12 --job job") as process:
        room = fcntl.fcntl(process.stdout, fcntl.F_GETPIPE_SZ)
        # A pipe is full once its pages are taken, and those may be only half used.
        wait_until(lambda: unread(process.stdout) > room / 2)
        time.sleep(0.5)
        interrupt(process, signal.SIGTERM)


def test_an_output_is_replaced_only_by_a_whole_file():
    output = Path("out.csv")
    output.write_text("old")
    output.chmod(0o640)
    refusal(f"{SAMPLE} -n 100 --max-steps 10 -o out.csv", code=3)
    assert "make room" in refusal(f"{SAMPLE} -n 1000 -o out.csv", code=1, preexec_fn=disk_of(5000))
    assert os.listdir() == ["out.csv"]
    with started(f"{SAMPLE} -n 1e12 -o out.csv --job job") as process:
        wait_until(lambda: held("job") > 100)
        process.kill()
    assert output.read_text() == "old"

    Path("link.csv").symlink_to(output)
    run(f"{SAMPLE} -n 10 -o link.csv")
    assert output.read_text() == run(f"{SAMPLE} -n 10")
    assert output.stat().st_mode & 0o777 == 0o640


@pytest.mark.parametrize(("name", "room"), [("samples", 100), ("samples", 20_000), ("estimate", 50_000)])
def test_a_job_outlives_a_full_disk(name, room):
    done = attempt(f"{whole(name)} --job job", preexec_fn=disk_of(room))
    assert done.returncode == 1
    assert "make room" in done.stderr
    before = records("job")
    assert bool(before) == (room > 100)
    assert substance(run(f"{whole(name)} --job job")) == uninterrupted(whole(name))
    assert records("job")[: len(before)] == before


@pytest.mark.parametrize("name", WORK)
def test_random_kills_change_nothing(name):
    expected = uninterrupted(whole(name))
    line = f"{whole(name)} --job job -o out"
    chance = random.Random(name)
    kills = partial = 0
    # Kills come at any time up to `patience`, which grows until some work gets done between them.
    patience = 0.01
    while kills < KILLS // len(WORK) or partial < 3:
        before = held("job")
        with started(f"{line} --threads {chance.randint(1, 3)}") as process:
            time.sleep(chance.uniform(0, patience))
            process.kill()
        assert process.returncode in (0, -signal.SIGKILL)
        assert held("job") >= before
        patience *= 1.25 if held("job") == before else 0.8
        kills += process.returncode != 0
        if Path("out").exists():
            assert substance(Path("out").read_text()) == expected
            os.remove("out")
            shutil.rmtree("job")
        else:
            partial += held("job") > before
    run(line)
    assert substance(Path("out").read_text()) == expected
