"""Runs a command, and measures its time and memory."""

import os
import re
import resource
import shlex
import signal
import subprocess
import tempfile
import time
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

LIMIT_STATUS = 3


class Failure(Exception):
    """A command failed, or gave a wrong result."""


class GaveUp(Failure):
    """A command reached its limit on processor time, steps or memory."""


@dataclass(frozen=True)
class Finished:
    output: str
    cpu_seconds: float
    wall_seconds: float
    peak_bytes: int  # 0 unless memory was watched


def _watch_memory(pid: int) -> int:
    """Polls until the process ends; the peak in its rusage would include this interpreter's."""
    status = Path(f"/proc/{pid}/status")
    peak = 0
    while found := re.search(r"VmHWM:\s*(\d+) kB", status.read_text()):
        peak = int(found[1]) * 1024
        time.sleep(0.002)
    return peak


def run(
    command: Sequence[str | Path],
    *,
    cpu_limit: int = 300,
    keep_output: bool = True,
    watch_memory: bool = False,
) -> Finished:
    """Limits processor time rather than wall time, so that a loaded machine gives up no sooner."""
    with tempfile.TemporaryFile("w+") as output, tempfile.TemporaryFile("w+") as errors:
        start = time.perf_counter()
        stdout = output if keep_output else subprocess.DEVNULL
        with subprocess.Popen(command, stdin=subprocess.DEVNULL, stdout=stdout, stderr=errors) as child:
            resource.prlimit(child.pid, resource.RLIMIT_CPU, (cpu_limit, cpu_limit))
            peak = _watch_memory(child.pid) if watch_memory else 0
            _, status, usage = os.wait4(child.pid, 0)
            child.returncode = os.waitstatus_to_exitcode(status)
        wall_seconds = time.perf_counter() - start
        cpu_seconds = usage.ru_utime + usage.ru_stime
        output.seek(0)
        errors.seek(0)
        if child.returncode == 0:
            return Finished(output.read(), cpu_seconds, wall_seconds, peak)
        text = shlex.join(map(str, command))
        if child.returncode == -signal.SIGKILL and cpu_seconds > 0.9 * cpu_limit:
            raise GaveUp(f"{text}\ntook over {cpu_limit} s of processor time")
        kind = GaveUp if child.returncode == LIMIT_STATUS else Failure
        raise kind(f"{text}\nended with status {child.returncode}: {errors.read().strip()}")
