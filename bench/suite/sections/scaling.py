"""More threads, more MPI ranks, the cost of a job's records, and longer runs."""

import filecmp
import math
import shlex
import shutil
import sys
import tempfile
from collections import defaultdict
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from pathlib import Path
from statistics import median

from suite import models, process
from suite.meter import Meter
from suite.tables import Aside, number, table, within

ROUNDS = 15

LOOPBACK = ["--host", "localhost:2", "--mca", "btl", "self,tcp"]
LOOPBACK += ["--mca", "btl_tcp_if_include", "lo", "--mca", "oob_tcp_if_include", "lo"]


def _mpi_starts() -> bool:
    try:
        process.run(["mpirun", *LOOPBACK, "-n", "2", "true"])
    except (process.Failure, OSError) as error:
        print(f"bench/run: leaving out MPI: {error}", file=sys.stderr)
        return False
    return True


def _wall_seconds(commands: list[list[str]]) -> float:
    """Runs them side by side."""
    with ThreadPoolExecutor(len(commands)) as pool:
        return max(finished.wall_seconds for finished in pool.map(process.run, commands))


def _parallel(meter: Meter, folder: Path) -> Iterator[str]:
    model = models.stored("dense-16")
    count = int((meter.rate(model, "implication") or 1) * meter.seconds(2)) + 2
    output, reference, job = folder / "samples.npy", folder / "reference.npy", folder / "job"

    def command(*options: object, threads: int = 1, samples: int = count) -> list[str]:
        return meter.sample_command(
            model, samples, "--method", "implication", "-o", output, *options, threads=threads
        )

    def whole(words: list[str]) -> float:
        shutil.rmtree(job, ignore_errors=True)
        seconds = _wall_seconds([words])
        if reference.exists() and not filecmp.cmp(output, reference, shallow=False):
            raise process.Failure(f"the samples of {shlex.join(words)} differ from those of one thread")
        output.replace(reference)
        return seconds

    rank_counts = (1, 2) if _mpi_starts() else ()
    seconds = defaultdict(list)
    for _ in range(1 if meter.quick else ROUNDS):
        seconds["plain"].append(whole(command()))
        seconds["job"].append(whole(command("--job", job)))
        seconds["threads"].append(whole(command(threads=2)))
        seconds["apart"].append(_wall_seconds(2 * [command(samples=count // 2)]))
        for ranks in rank_counts:
            launcher = ["mpirun", *LOOPBACK, "-n", str(ranks)]
            seconds[f"{ranks} ranks"].append(whole([*launcher, *command()]))
            seconds[f"{ranks} starting"].append(_wall_seconds([[*launcher, *command(samples=2)]]))

    time = {name: median(values) for name, values in seconds.items()}
    working = [time[f"{ranks} ranks"] - time[f"{ranks} starting"] for ranks in rank_counts]
    figures = [
        time["plain"] / time["threads"],
        working[0] / working[1] if working else math.nan,
        time["plain"] / time["apart"],
    ]
    judges: dict[str, Callable[[float], str]] = {
        "Speed-up of two threads": partial(within, low=1.8),
        "Of two MPI ranks on loopback, after start-up": partial(within, low=1.8),
        "Of two processes that share nothing: the machine's limit": number,
    }
    rows = [
        [label, judged(figure)]
        for (label, judged), figure in zip(judges.items(), figures, strict=True)
        if not math.isnan(figure)
    ]
    caption = (
        f"From the median wall times of {count:,} samples of dense-16, in {ROUNDS} interleaved rounds, which "
        "all wrote the same file:"
    )
    yield table(caption, ["", "Ratio"], rows)
    cost = 100 * (min(seconds["job"]) / min(seconds["plain"]) - 1)
    yield Aside(f"Cost of `--job` in the fastest runs, %: {within(cost, high=3)}. Much of it is noise.")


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
        yield from _parallel(meter, Path(folder))
    yield _longer(meter)
