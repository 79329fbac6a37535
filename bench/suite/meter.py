"""The measurements that sections share. Each is made once in a run, from seed 1."""

import json
import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from suite import kernels, process
from suite.models import Model

Json = dict[str, Any]

# Beyond this a method is hopeless for a benchmark: in practice, `states` on a large network.
MAX_MEMORY = 200_000_000


@dataclass(frozen=True)
class CouplingTime:
    mean: float
    half_width: float
    replicas: int


@dataclass(frozen=True)
class BaselineRun:
    samples: int
    seconds: float
    steps: int = 0  # of the trajectory baseline

    @property
    def rate(self) -> float:
        return self.samples / self.seconds


@dataclass
class Meter:
    build: Path
    quick: bool
    _rates: dict[tuple[Model, str], float | None] = field(default_factory=dict)
    _coupling_times: dict[tuple[Model, str], CouplingTime | None] = field(default_factory=dict)
    _implications: dict[Model, tuple[str, kernels.Work, float]] = field(default_factory=dict)

    def seconds(self, full: float) -> float:
        """A measuring time, shortened in a quick run."""
        return full / 20 if self.quick else full

    @property
    def patience(self) -> int:
        """The processor seconds that a method has for its first sample."""
        return 1 if self.quick else 4

    def command(self, verb: str, model: Model, *options: object, device: str = "cpu") -> list[str]:
        words = [self.build / "exactq", verb, model.path, *options]
        for setting in model.settings:
            words += ["--set", setting]
        if verb not in ("inspect", "solve"):
            words += ["--seed", 1, "--device", device, "--quiet"]
        return [str(word) for word in words]

    def sample_command(self, model: Model, count: int, *options: object, threads: int = 1) -> list[str]:
        return self.command("sample", model, "-n", count, "--format", "npy", "--threads", threads, *options)

    def report(self, verb: str, model: Model, *options: object) -> tuple[Json, process.Finished]:
        finished = process.run(self.command(verb, model, "--json", *options))
        return json.loads(finished.output), finished

    def inspect(self, model: Model) -> Json:
        return self.report("inspect", model)[0]

    def methods(self, model: Model) -> list[str]:
        return [entry["method"] for entry in self.inspect(model)["methods"]]

    def rate(self, model: Model, method: str) -> float | None:
        """Samples a processor second on one thread, start-up and output included; None if hopeless."""

        def attempt(count: int, cpu_limit: int) -> process.Finished:
            command = self.sample_command(model, count, "--method", method, "--max-memory", MAX_MEMORY)
            return process.run(command, cpu_limit=cpu_limit, keep_output=False)

        if (model, method) not in self._rates:
            grown = self._grow(attempt, 1, math.inf, self.seconds(1))
            self._rates[model, method] = grown and grown[0] / grown[1].cpu_seconds
        return self._rates[model, method]

    def coupling_time(self, model: Model, method: str) -> CouplingTime | None:
        """On as many replicas as about a second allows, up to 10,000; None if hopeless."""
        if (model, method) not in self._coupling_times:
            self._coupling_times[model, method] = self._measure_coupling(model, method, 2, 10_000)
        return self._coupling_times[model, method]

    def implication_on_gpu(self, model: Model) -> tuple[str, kernels.Work, float]:
        """Its kernel, work and steps over whole couplings: up to 8, on the virtual GPU."""
        if model not in self._implications:
            time = self.coupling_time(model, "implication")
            if time is None:
                raise process.Failure(f"implication did not couple {model.path}")
            replicas = max(1, min(8, int(self.seconds(40_000) / time.mean)))
            command = self.command("sample", model, "-n", 1, "--method", "implication", device="cuda")
            self._implications[model] = (
                *kernels.count_couplings(self.build, command, replicas),
                replicas * time.mean,
            )
        return self._implications[model]

    def paired_coupling_times(self, model: Model, methods: Sequence[str]) -> list[CouplingTime | None]:
        """On the same events, as many as the first method that can run affords: list the slowest first."""
        times: list[CouplingTime | None] = []
        least, most = 2 if self.quick else 10, 1000
        for method in methods:
            times.append(measured := self._measure_coupling(model, method, least, most))
            if measured:
                least = most = measured.replicas
        return times

    def baseline(self, name: str, model: Model, seconds: float) -> BaselineRun:
        """Raises Failure unless the baseline gives the product's samples."""
        command = [
            self.build / "exactq-baseline",
            name,
            model.path,
            1,
            self.seconds(seconds),
            *model.settings,
        ]
        return BaselineRun(**json.loads(process.run([str(word) for word in command]).output))

    def _measure_coupling(self, model: Model, method: str, least: int, most: int) -> CouplingTime | None:
        def attempt(count: int, cpu_limit: int) -> process.Finished:
            options = ("-n", count, "--method", method, "--threads", 1, "--max-memory", MAX_MEMORY, "--json")
            return process.run(self.command("coupling", model, *options), cpu_limit=cpu_limit)

        grown = self._grow(attempt, least, most, self.seconds(1))
        if grown is None:
            return None
        report = json.loads(grown[1].output)
        return CouplingTime(report["mean"], report["high"] - report["mean"], grown[0])

    def _grow(
        self, attempt: Callable[[int, int], process.Finished], count: int, most: float, seconds: float
    ) -> tuple[int, process.Finished] | None:
        """Raises the count until one run lasts long enough. Only the first run may be given up."""
        try:
            finished = attempt(count, self.patience)
        except process.GaveUp:
            return None
        while finished.cpu_seconds < seconds and count < most:
            # Short runs are mostly start-up, so they aim low and are followed by another.
            aim = 1.25 * seconds if finished.cpu_seconds > seconds / 20 else seconds / 8
            count = int(min(most, count * aim / max(finished.cpu_seconds, 1e-3) + 1))
            finished = attempt(count, 30 * self.patience)
        return count, finished
