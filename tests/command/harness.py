"""Runs the built command, and reads what it leaves."""

import contextlib
import functools
import json
import os
import shlex
import struct
import subprocess
import time
from pathlib import Path
from typing import NamedTuple

import pytest

CHECKOUT = Path(__file__).resolve().parents[2]
FIXTURES = Path(__file__).resolve().with_name("fixtures")
EXACTQ = Path(os.environ.get("EXACTQ_COMMAND", CHECKOUT / "build/exactq")).resolve()
BUILT_VIRTUAL_GPU = max(EXACTQ.parent.glob("virtual_gpu/libcudart.so.*"), default=EXACTQ.parent / "absent")
VIRTUAL_GPU = Path(os.environ.get("EXACTQ_VGPU_LIBRARY", BUILT_VIRTUAL_GPU))

SWITCH, TANDEM, CLASSES, WEB = (
    shlex.quote(str(CHECKOUT / f"examples/{name}.toml"))
    for name in ("packet-switch", "tandem", "two-classes", "web-service")
)

# Real GPUs are hidden, so that every machine gives the same output.
ENVIRONMENT = os.environ | {"CUDA_VISIBLE_DEVICES": "", "EXACTQ_VGPU_LIBRARY": str(VIRTUAL_GPU)}

# Work that must give the same result however it is divided: the command without its -n, and the count.
WORK = {
    "samples": (f"sample {SWITCH} --seed 1", 6000),
    "estimate": (f"estimate {WEB} --seed 2 --json --mean 'web1 - web2' --distributions --window 512", 2000),
    "rare": (f"estimate {TANDEM} --seed 3 --json --rare --prob 'second >= 5'", 80),
    "signed": (f"estimate {WEB} --seed 5 --json --method pairs --lag 200 --window 256", 600),
    "precision": (f"estimate {CLASSES} --seed 4 --json --rel-error 0.01 --window 256", 10**6),
}

needs_virtual_gpu = pytest.mark.skipif(not VIRTUAL_GPU.exists(), reason="this build has no CUDA")


def virtual_gpus(devices="a100", **settings):
    """A launcher, with docs/virtual-gpu.md's variables named in lower case and without their prefix."""
    variables = [
        f"EXACTQ_VGPU_{key.upper()}={value}" for key, value in {"devices": devices, **settings}.items()
    ]
    return ["env", *variables, CHECKOUT / "tools/virtual-gpu"]


@contextlib.contextmanager
def started(line, launcher=(), **keywords):
    """A running command, which does not outlive the block."""
    streams = {"stdin": subprocess.DEVNULL, "stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
    words = [*launcher, EXACTQ, *shlex.split(line)]
    with subprocess.Popen(words, **{"env": ENVIRONMENT, "text": True, **streams, **keywords}) as process:
        try:
            yield process
        finally:
            # Not a kill, which would leave a launcher's children behind.
            process.terminate()


def attempt(line, launcher=(), stdin="", **keywords):
    with started(line, launcher, stdin=subprocess.PIPE, **keywords) as process:
        output, errors = process.communicate(stdin or None, timeout=300)
    return subprocess.CompletedProcess(line, process.returncode, output, errors)


def run(line, launcher=(), **keywords):
    """The output of a command that must succeed."""
    done = attempt(line, launcher, **keywords)
    assert done.returncode == 0, done.stderr
    return done.stdout


def report(line, launcher=(), **keywords):
    return json.loads(run(f"{line} --json", launcher, **keywords))


def refusal(line, launcher=(), code=2, **keywords):
    """The message of a command that must fail, and print no result."""
    done = attempt(line, launcher, **keywords)
    assert (done.returncode, done.stdout) == (code, ""), done.stderr
    assert done.stderr.startswith("exactq: ")
    return done.stderr


def substance(output):
    """The rows of samples; or an estimate, without how and where it was run."""
    if not output.startswith("{"):
        return output.splitlines()
    circumstances = {"seconds", "device", "ranks", "method"}
    return {key: value for key, value in json.loads(output).items() if key not in circumstances}


def whole(name):
    line, count = WORK[name]
    return f"{line} -n {count}"


@functools.cache
def uninterrupted(line):
    return substance(run(f"{line} --threads 1"))


def wait_until(condition):
    deadline = time.monotonic() + 120
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.002)


class Record(NamedTuple):
    first: int
    count: int
    offset: int


def records(job):
    """The complete records of a job, read as docs/jobs.md describes them. Checksums are not checked."""
    path = Path(job, "records.bin")
    data = path.read_bytes() if path.exists() else b""
    header = struct.Struct("<4sIQQQQ")
    found, offset = [], 0
    while offset + header.size <= len(data):
        marker, word_bytes, first, count, words, _ = header.unpack_from(data, offset)
        end = offset + header.size + words * word_bytes + 8
        if marker != b"EXQR" or end > len(data):
            break
        found.append(Record(first, count, offset))
        offset = end
    return found


def held(job):
    return sum(record.count for record in records(job))


def contents(folder):
    return {path.name: path.read_bytes() for path in Path(folder).iterdir()}
