"""The suite's models: those stored in bench/models, and those generated for a run."""

import functools
import json
import random
import tempfile
import tomllib
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

FOLDER = Path(__file__).resolve().parent.parent / "models"

CLOSED = (
    "switch-8",
    "ring-25",
    "ring-25-heavy",
    "dense-5",
    "dense-5-large",
    "dense-16",
    "torus-25",
    "dense-64",
    "sparse-200",
    "rare-16-closed",
)
OPEN = ("acyclic-4", "circular-80", "circular-98", "rare-10-open")
MULTICLASS = ("multi-5", "multi-ring-20", "multi-longest", "multi-8-classes")

Entry = Mapping[str, Any]


@dataclass(frozen=True)
class Model:
    path: Path
    settings: tuple[str, ...] = ()

    def with_settings(self, *settings: str) -> "Model":
        return replace(self, settings=self.settings + settings)

    def with_every_queue(self, key: str, value: float) -> "Model":
        return self.with_settings(*(f"{queue['name']}.{key}={value}" for queue in self.read()["queue"]))

    def read(self) -> dict[str, Any]:
        """The file as it stands, without the settings."""
        return tomllib.loads(self.path.read_text())


def stored(name: str) -> Model:
    return Model(FOLDER / f"{name}.toml")


@functools.cache
def _scratch() -> tempfile.TemporaryDirectory[str]:
    return tempfile.TemporaryDirectory(prefix="exactq-bench-")


def _pairs(entry: Entry) -> list[str]:
    return [
        f"{key} = "
        + ("{ " + ", ".join(_pairs(value)) + " }" if isinstance(value, dict) else json.dumps(value))
        for key, value in entry.items()
    ]


def _write(name: str, customers: int | Mapping[str, int], queues: Sequence[Entry]) -> Model:
    if isinstance(customers, int):
        lines = [f"customers = {customers}"]
    else:
        lines = [f'[[class]]\nname = "{kind}"\ncustomers = {count}' for kind, count in customers.items()]
    for queue in queues:
        lines += ["[[queue]]", *_pairs(queue)]
    path = Path(_scratch().name, f"{name}.toml")
    path.write_text("\n".join(lines) + "\n")
    return Model(path)


def ring(size: int, customers: int) -> Model:
    """The closed-network paper's one-way ring, half full."""
    queues = [
        {"name": f"q{k}", "rate": 1, "capacity": 2 * customers // size, "route": {f"q{(k + 1) % size}": 1}}
        for k in range(size)
    ]
    return _write(f"ring-{size}-{customers}", customers, queues)


def two_way_ring(size: int) -> Model:
    """The multiclass paper's ring, in which two classes of five mostly go opposite ways."""
    queues = []
    for k in range(size):
        ahead, behind = f"q{(k + 1) % size}", f"q{(k - 1) % size}"
        route = {"a": {ahead: 0.9, behind: 0.1}, "b": {ahead: 0.1, behind: 0.9}}
        queues.append({"name": f"q{k}", "rate": 1, "route": route})
    return _write(f"two-way-ring-{size}", {"a": 5, "b": 5}, queues)


def production_line(size: int, capacity: int, phases: int) -> Model:
    """Nearly balanced machines that block after service."""
    generator = random.Random(1)
    queues = [
        {
            "name": f"m{k}",
            "rate": round(generator.uniform(1, 1.3), 2),
            "scv": f"1/{phases}",
            "capacity": capacity,
            "route": {f"m{k + 1}" if k + 1 < size else "exit": 1},
        }
        | ({"when_full": "wait"} if k else {"arrivals": 1})
        for k in range(size)
    ]
    return _write(f"line-{size}-{capacity}-{phases}", {}, queues)


def open_line(size: int, *, router: bool = False, negative: bool = False) -> Model:
    """The first queue may choose between the next two, and the third may get negative customers."""
    queues: list[dict[str, Any]] = [
        {"name": f"q{k}", "rate": 2, "capacity": 10, "route": {f"q{k + 1}" if k + 1 < size else "exit": 1}}
        for k in range(size)
    ]
    queues[0]["arrivals"] = 1
    if router:
        queues[0]["route"] = {"pick": 1}
    if negative:
        queues[2]["negative_arrivals"] = 0.3
    model = _write(f"open-line-{size}-{router}-{negative}", {}, queues)
    if router:
        model.path.write_text(
            model.path.read_text() + '[[router]]\nname = "pick"\npolicy = "shortest"\nto = ["q1", "q2"]\n'
        )
    return model


def shared_servers(size: int, classes: int, customers: int, *, general: bool) -> Model:
    """Closed classes at a delay station and sharing queues.

    If `general`, the queues have 1, 2 or 4 servers and times that are not exponential.
    """
    generator = random.Random(1)
    names = [f"c{c}" for c in range(classes)]
    queues: list[Entry] = []
    for k in range(size):
        route = {
            name: {f"q{(k + 1) % size}": 0.6, f"q{(k + 2 + c) % size}": 0.4} for c, name in enumerate(names)
        }
        rate = {name: round(generator.uniform(1, 2), 2) for name in names}
        servers = (1, 2, 1, 4)[k % 4] if general else 1
        station = {"servers": servers, "discipline": "sharing"} if k else {"servers": "inf"}
        law = {"scv": generator.choice((0.25, 4))} if general else {}
        queues.append({"name": f"q{k}", "rate": rate, "route": route} | station | law)
    return _write(f"shared-{size}-{classes}-{customers}-{general}", dict.fromkeys(names, customers), queues)


def shuffled(model: Model) -> Model:
    """A closed network with its queues listed in another order."""
    document = model.read()
    random.Random(1).shuffle(document["queue"])
    return _write(f"{model.path.stem}-shuffled", document["customers"], document["queue"])


def first_class_alone(model: Model) -> Model:
    """Of a multiclass network whose first class visits every queue, at the queue's one rate."""
    document = model.read()
    first = document["class"][0]
    queues = [
        {"name": queue["name"], "rate": queue["rate"], "route": queue["route"][first["name"]]}
        for queue in document["queue"]
    ]
    return _write(f"{model.path.stem}-first-class", first["customers"], queues)


def sparse(size: int, capacity: int) -> Model:
    """A half-full closed network: a ring, and two routes at random from each queue."""
    generator = random.Random(1)
    queues = []
    for k in range(size):
        hops = [1, *generator.sample(range(2, size), 2)]
        route = {f"q{(k + hop) % size}": share for hop, share in zip(hops, (0.5, 0.3, 0.2), strict=True)}
        rate = round(generator.uniform(1, 2), 2)
        queues.append({"name": f"q{k}", "rate": rate, "capacity": capacity, "route": route})
    return _write(f"sparse-{size}", size * capacity // 2, queues)
