"""Other people's simulators, installed beside the build and run on the suite's models."""

import functools
import json
import math
import statistics
import sys
import tempfile
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from suite import process
from suite.meter import Json
from suite.models import Model

FOLDER = Path(__file__).resolve().parent.parent / "peers"
BATCHES = 40
SCHEDULING = {"fcfs": "FCFS", "sharing": "PS"}


@dataclass(frozen=True)
class Lengths:
    """By queue, the mean length of its first class and the half-width of a 95% interval."""

    means: list[float]
    half_widths: list[float]
    seconds: float

    @property
    def cost(self) -> float:
        """The processor seconds that ±1% would take, averaged over the queues."""
        errors = [100 * half / mean for half, mean in zip(self.half_widths, self.means, strict=True)]
        return self.seconds * statistics.fmean(error**2 for error in errors)

    def agrees_with(self, other: "Lengths") -> bool:
        gaps = zip(self.means, other.means, self.half_widths, other.half_widths, strict=True)
        return all(abs(a - b) <= 2.5 * math.hypot(one, two) for a, b, one, two in gaps)


@functools.cache
def _environment(build: Path) -> Path:
    folder = build / "peers"
    process.run([sys.executable, "-m", "venv", folder])
    process.run([folder / "bin/pip", "install", "--quiet", "--no-deps", "-r", FOLDER / "requirements.txt"])
    return folder


def _line_law(rate: float, scv: float = 1) -> Json:
    if scv < 1:
        phases = round(1 / scv)
        return {"type": "Erlang", "params": {"k": phases, "lambda": phases * rate}}
    if scv == 1:
        return {"type": "Exp", "params": {"lambda": rate}}
    shares = [(1 + sign * math.sqrt((scv - 1) / (scv + 1))) / 2 for sign in (1, -1)]
    return {"type": "HyperExp", "params": {"p": shares, "lambda": [2 * rate * share for share in shares]}}


class _LineNetwork:
    """A model of queues and classes, in the JSON of LINE."""

    def __init__(self, model: Model) -> None:
        table = model.read()
        self.queues: list[Json] = table["queue"]
        self.has_classes = "class" in table
        self.classes: list[Json] = table.get("class") or [{"name": "all"}]

    def value(self, queue: Json, key: str, name: str, default: Any = None) -> Any:
        found = queue.get(key, default)
        return found.get(name, default) if self.has_classes and isinstance(found, dict) else found

    def by_queue(self, key: str, name: str) -> Json:
        return {queue["name"]: found for queue in self.queues if (found := self.value(queue, key, name))}

    def node(self, queue: Json) -> Json:
        names = [each["name"] for each in self.classes]
        laws = {
            name: _line_law(self.value(queue, "rate", name), self.value(queue, "scv", name, 1))
            for name in names
        }
        node = {"name": queue["name"], "service": laws}
        if queue.get("servers") == "inf":
            return node | {"type": "Delay", "scheduling": "INF"}
        limit = {"buffer": queue["capacity"]} if "capacity" in queue else {}
        order = SCHEDULING[queue.get("discipline", "fcfs")]
        return node | {"type": "Queue", "scheduling": order, "servers": queue.get("servers", 1)} | limit

    def document(self) -> Json:
        network: Json = {
            "type": "Network",
            "name": "model",
            "nodes": list(map(self.node, self.queues)),
            "classes": [],
        }
        routes, streams = {}, {}
        for each in self.classes:
            name = each["name"]
            own = routes[f"{name},{name}"] = self.by_queue("route", name)
            if "customers" in each:
                kind = {"type": "Closed", "population": each["customers"], "refNode": self.queues[0]["name"]}
            else:
                kind, rates = {"type": "Open"}, self.by_queue("arrivals", name)
                streams[name] = _line_law(total := sum(rates.values()))
                own["outside"] = {queue: rate / total for queue, rate in rates.items()}
            network["classes"].append({"name": name, "priority": 0} | kind)
        if streams:
            network["nodes"] += [
                {"name": "outside", "type": "Source", "service": streams},
                {"name": "exit", "type": "Sink"},
            ]
        network["routing"] = {"type": "matrix", "matrix": routes}
        return {"format": "line-model", "version": "1.0", "model": network}


def run_line(build: Path, model: Model, services: int) -> Lengths:
    network = _LineNetwork(model)
    (engine,) = _environment(build).glob("lib/*/site-packages/line_solver/bin/ldes")
    with tempfile.TemporaryDirectory() as folder:
        question, answer = Path(folder, "model.json"), Path(folder, "answer.json")
        question.write_text(json.dumps(network.document()), encoding="utf-8")
        finished = process.run([engine, "solve", question, "--samples", str(services), "-o", answer])
        report = json.loads(answer.read_text(encoding="utf-8"))
    rows = [report["dimensions"]["stationNames"].index(queue["name"]) for queue in network.queues]
    means, half_widths = report["metrics"]["QN"], report["confidenceIntervals"]["QNCI"]
    return Lengths(
        [means[row][0] for row in rows], [half_widths[row][0] for row in rows], finished.cpu_seconds
    )


def run_ciw(build: Path, model: Model, horizon: float) -> Lengths:
    """The first batch is its warm-up."""
    command = (_environment(build) / "bin/python", FOLDER / "run_ciw.py", model.path, horizon, BATCHES + 1)
    report = json.loads(process.run([str(word) for word in command]).output)
    batches = [lengths[1:] for lengths in report["lengths"]]
    half_widths = [2.02 * statistics.stdev(means) / math.sqrt(BATCHES) for means in batches]
    return Lengths([statistics.fmean(means) for means in batches], half_widths, report["seconds"])
