"""More threads, more MPI ranks, the cost of a job's records, and longer runs."""

import filecmp
import math
import shutil
import sys
import tempfile
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from suite import models, process
from suite.meter import Meter
from suite.tables import number, table, within

LOOPBACK = ["--host", "localhost:2", "--mca", "btl", "self,tcp"]
LOOPBACK += ["--mca", "btl_tcp_if_include", "lo", "--mca", "oob_tcp_if_include", "lo"]


def _mpi_starts() -> bool:
    try:
        process.run(["mpirun", *LOOPBACK, "-n", "2", "true"])
    except (process.Failure, OSError) as error:
        print(f"bench/run: leaving out MPI: {error}", file=sys.stderr)
        return False
    return True


def _parallel(meter: Meter, folder: Path) -> str:
    model = models.stored("dense-16")
    count = int((meter.rate(model, "implication") or 1) * meter.seconds(7)) + 1
    output, reference, job = folder / "samples.npy", folder / "reference.npy", folder / "job"

    def command(*options: object, threads: int = 1) -> list[str]:
        return meter.sample_command(
            model, count, "--method", "implication", "-o", output, *options, threads=threads
        )

    def two_halves() -> float:
        """Processes that share nothing show what the machine's second core is worth."""
        half = meter.sample_command(model, count // 2, "--method", "implication")
        with ThreadPoolExecutor(2) as pool:
            runs = pool.map(lambda words: process.run(words, keep_output=False), [half, half])
            return max(finished.wall_seconds for finished in runs)

    commands = {"one thread": command(), "two threads": command(threads=2), "job": command("--job", job)}
    if _mpi_starts():
        commands["one rank"] = ["mpirun", *LOOPBACK, "-n", "1", *command()]
        commands["two ranks"] = ["mpirun", *LOOPBACK, "-n", "2", *command()]

    # Interleaved, so that a slow spell of the machine does not fall on one variant alone.
    seconds: dict[str, float] = {}
    for name, words in [*commands.items()] * (1 if meter.quick else 3):
        shutil.rmtree(job, ignore_errors=True)
        elapsed = process.run(words).wall_seconds
        seconds[name] = min(elapsed, seconds.get(name, elapsed))
        if reference.exists() and not filecmp.cmp(output, reference, shallow=False):
            raise process.Failure(f"the samples with {name} differ from those of one thread")
        output.replace(reference)
        if name == "two threads":
            seconds["two processes"] = min(two_halves(), seconds.get("two processes", math.inf))

    def speed_up(one: str, two: str) -> list[str]:
        if two not in seconds:
            return ["not measured", "", ""]
        return [number(seconds[one]), number(seconds[two]), within(seconds[one] / seconds[two], low=1.8)]

    plain, with_job = seconds["one thread"], seconds["job"]
    rows = [
        ["One thread, two threads: speed-up", *speed_up("one thread", "two threads")],
        [
            "One process, two that share nothing: the machine's own speed-up",
            number(plain),
            number(seconds["two processes"]),
            number(plain / seconds["two processes"]),
        ],
        ["One MPI rank, two on loopback: speed-up", *speed_up("one rank", "two ranks")],
        [
            "Without `--job`, with it: % more",
            number(plain),
            number(with_job),
            within(100 * (with_job / plain - 1), high=3),
        ],
    ]
    caption = (
        f"Wall seconds for {count:,} samples of dense-16, the best of three runs. All wrote the same file."
    )
    return table(caption, ["Comparison", "First", "Second", "Result"], rows)


def _longer(meter: Meter) -> str:
    counts = (10**5, 10**6) if meter.quick else (10**6, 10**7)
    short, long = (
        process.run(
            meter.sample_command(models.stored("closed-5"), count), keep_output=False, watch_memory=True
        )
        for count in counts
    )
    time_ratio, memory_ratio = long.cpu_seconds / short.cpu_seconds, long.peak_bytes / short.peak_bytes
    rows = [
        ["Seconds", number(short.cpu_seconds), number(long.cpu_seconds), within(time_ratio, high=11)],
        [
            "Peak MB",
            number(short.peak_bytes / 1e6),
            within(long.peak_bytes / 1e6, high=100),
            within(memory_ratio, high=1.2),
        ],
    ]
    return table(
        "Ten times the samples of closed-5:", ["", *(f"{count:,}" for count in counts), "Ratio"], rows
    )


def measure(meter: Meter) -> Iterator[str]:
    with tempfile.TemporaryDirectory(prefix="exactq-bench-") as folder:
        yield _parallel(meter, Path(folder))
    yield _longer(meter)
