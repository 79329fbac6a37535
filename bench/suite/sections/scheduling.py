"""How the host uses a GPU, on the suite's models and a modelled A100 and T4."""

import json
import shutil
import tempfile
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from pathlib import Path

from suite import models, process
from suite.meter import Json, Meter
from suite.modelled import ModelledGpu, Usage, write_profile
from suite.tables import GAVE_UP, Aside, number, table, within

GPUS = {"a100": "A100", "t4": "T4"}
START_MS = 500
# A run of `bench` uses three modules.
COMPILE_MS = 1667
# An estimate's default time, and its allowance.
MOST_SECONDS = 12
SAMPLING_SECONDS = 4
PUBLISHED = (
    "switch-8",
    "dense-16",
    "dense-64",
    "sparse-200",
    "open-8",
    "multi-ring-20",
    "line-10",
    "shop-25",
)
BENCHED = ("switch-8", "dense-64")


@dataclass(frozen=True)
class Trial:
    """One model, with a folder for its job and its profiles."""

    meter: Meter
    name: str
    folder: Path

    def command(self, verb: str, device: str, *options: object) -> list[str]:
        return self.meter.command(verb, models.stored(self.name), "--threads", 1, *options, device=device)

    def estimate(self, device: str, gpu: ModelledGpu | None = None) -> tuple[Json | None, Usage]:
        """A job makes it sample, however small its chain."""
        shutil.rmtree(self.folder / "job", ignore_errors=True)
        command = self.command("estimate", device, "--json", "--approximate", "--job", self.folder / "job")
        try:
            finished, usage = gpu.run(command) if gpu else (process.run(command), Usage())
        except process.GaveUp:
            return None, Usage()
        return json.loads(finished.output) | {"seconds": finished.wall_seconds}, usage

    def profile(self, alone: Json) -> Path:
        """From the CPU's estimate and its job. A first run on the GPU adds the costs of the kernels."""
        method, path = alone["method"], self.folder / "profile"
        couples = method not in ("direct", "product-form")
        time = self.meter.coupling_time(models.stored(self.name), method) if couples else None
        instructions = 0.0
        if method == "implication":
            _, work, steps = self.meter.implication_on_gpu(models.stored(self.name))
            instructions = work.warp_instructions / steps
        write_profile(path, time.mean if time else 0, self.folder / "job", instructions, self.state(alone))
        # On one multiprocessor, 32 replicas are spread and 64 are not.
        for more in (32, 96):
            again = ("--approximate", "--job", self.folder / "job", "-n", alone["samples"] + more)
            ModelledGpu(self.meter.build, "a100", path, processors=1).run(
                self.command("estimate", "cuda", *again)
            )
        return path

    def state(self, alone: Json) -> list[int]:
        if alone["guarantee"] != "exact":
            return []
        row = process.run(self.command("sample", "cpu", "-n", 1, "--method", alone["method"])).output.split()[
            -1
        ]
        return [int(length) for length in row.split(",")]

    def sampling(self, gpu: ModelledGpu) -> tuple[float, Usage]:
        command = self.command("sample", "cuda", "-n", 10**12, "--format", "npy")
        return gpu.interrupt(command, max(1, self.meter.seconds(SAMPLING_SECONDS)))


def _used(found: Json | None, begun: int) -> str:
    return within(100 * min(1, found["samples"] / begun), low=50) if found and begun else "–"


def _latest(alone: Json) -> float:
    # Timers and a process's start vary by 0.05 s.
    return float(min(MOST_SECONDS, max(1.1 * alone["seconds"], alone["seconds"] + 0.05)))


def _estimates(trial: Trial, alone: Json, gpu: ModelledGpu) -> list[str]:
    joined, beside = trial.estimate("auto", gpu)
    # A machine's load varies, so if it is late both run again, and each keeps its best.
    for _ in range(2):
        if not joined or joined["seconds"] <= _latest(alone):
            break
        alone = min(alone, trial.estimate("cpu")[0] or alone, key=lambda found: found["seconds"])
        again, usage = trial.estimate("auto", gpu)
        if again and again["seconds"] < joined["seconds"]:
            joined, beside = again, usage
    only, usage = trial.estimate("cuda", gpu)
    return [
        number(alone["seconds"]),
        f"{alone['samples']:,}",
        within(joined["seconds"] if joined else None, high=round(_latest(alone), 2)),
        f"{joined['samples']:,}" if joined else GAVE_UP,
        _used(joined, beside.furthest_replica),
        within(only["seconds"] if only else None, high=MOST_SECONDS),
        f"{only['samples']:,}" if only else GAVE_UP,
        _used(only, usage.replicas_begun),
    ]


def _sampling(trial: Trial, gpu: ModelledGpu) -> list[str]:
    delay, usage = trial.sampling(replace(gpu, start_ms=0))
    if usage.elapsed_seconds == 0:
        return ["–", "–", within(delay, high=2)]
    busy, filled = (
        100 * seconds / usage.elapsed_seconds for seconds in (usage.busy_seconds, usage.filled_seconds)
    )
    return [within(busy, low=90), number(filled), within(delay, high=2)]


def _bench(trial: Trial, gpu: ModelledGpu) -> list[str]:
    """The modelled rate is what a long `sample` keeps up, with no compilation."""
    command = trial.command("bench", "cuda", "--json", "--repeats", 1)
    finished, _ = replace(gpu, compile_ms=0 if trial.meter.quick else COMPILE_MS).run(command)
    found = json.loads(finished.output)["devices"][1]
    # A difference leaves out the first batches, which are still finding their horizon.
    few, many = (
        gpu.run(trial.command("sample", "cuda", "-n", count, "-o", "/dev/null", "--format", "npy"))[1]
        for count in (found["samples"], 3 * found["samples"])
    )
    rate = (many.replicas_begun - few.replicas_begun) / (many.elapsed_seconds - few.elapsed_seconds)
    if_full = (many.replicas_begun - few.replicas_begun) / (many.filled_seconds - few.filled_seconds)
    return [
        number(found["samples_per_second"]),
        number(rate),
        within(found["samples_per_second"] / rate, 0.9, 1.1),
        number(if_full),
    ]


@dataclass
class Rows:
    estimates: list[list[str]] = field(default_factory=list)
    samples: list[list[str]] = field(default_factory=list)
    benches: list[list[str]] = field(default_factory=list)

    def add(self, trial: Trial) -> None:
        alone, _ = trial.estimate("cpu")
        if not alone:
            self.estimates.append([trial.name, "–", GAVE_UP, *["–"] * 7])
            return
        profile = trial.profile(alone)
        for key, label in list(GPUS.items())[: 1 if trial.meter.quick else None]:
            gpu = ModelledGpu(trial.meter.build, key, profile, START_MS)
            self.estimates.append([trial.name, label, *_estimates(trial, alone, gpu)])
            if alone["guarantee"] == "exact":
                self.samples.append([trial.name, label, f"`{alone['method']}`", *_sampling(trial, gpu)])
            if trial.name in BENCHED:
                self.benches.append([trial.name, label, *_bench(trial, gpu)])


def _tables(rows: Rows) -> Iterator[str]:
    estimates, samples = rows.estimates, rows.samples
    header = ["Model", "GPU", "`cpu`: s", "Replicas", "`auto`: s", "Replicas", "Used, %"]
    header += ["`cuda`: s", "Replicas", "Used, %"]
    caption = (
        f"**Modelled.** A default `estimate` on one thread, with a GPU that takes {START_MS / 1000} s to "
        "start. *Used* is the share of the replicas begun that count in the result; a dash means that the "
        "GPU began none. The `cpu` times are measured, and vary by half; where `auto` was later, both "
        "are the best of up to three."
    )
    yield table(caption, header, [row for row in estimates if row[0] in PUBLISHED])
    yield Aside(table("The other models.", header, [row for row in estimates if row[0] not in PUBLISHED]))
    header = ["Model", "GPU", "Method", "Busy, %", "Full, %", "Ctrl-C, s"]
    caption = (
        f"**Modelled.** The first {SAMPLING_SECONDS} s of `sample --device cuda`, as npy. The GPU is *busy* "
        "while a kernel runs, and *full* is its work as a share of what it could do."
    )
    yield table(caption, header, [row for row in samples if row[0] in PUBLISHED])
    yield Aside(table("The other models.", header, [row for row in samples if row[0] not in PUBLISHED]))
    caption = "**Modelled.** Samples a second from `bench`, with 5 s of compilation in its way."
    yield Aside(
        table(caption, ["Model", "GPU", "Reported", "Modelled", "Ratio", "If always full"], rows.benches)
    )


def measure(meter: Meter) -> Iterator[str]:
    if not (meter.build / "virtual_gpu").exists():
        yield "This build has no CUDA, so nothing was modelled."
        return
    rows = Rows()
    for name in ["switch-8"] if meter.quick else sorted(path.stem for path in models.FOLDER.glob("*.toml")):
        with tempfile.TemporaryDirectory() as folder:
            rows.add(Trial(meter, name, Path(folder)))
    yield from _tables(rows)
