"""Models from files, from text, from Python values and from arrays."""

from __future__ import annotations

import math
import os
from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any, TypeAlias

from exactq import _core
from exactq._arguments import FilePath, Settings, assignments, texts, warn, whole
from exactq._core import Model
from exactq._description import read_description
from exactq.errors import InputError
from exactq.parts import Part

if TYPE_CHECKING:
    import numpy as np
    from numpy.typing import ArrayLike, NDArray

    Floats: TypeAlias = NDArray[np.float64]

ModelLike: TypeAlias = Model | FilePath | Mapping[str, Any]

_EXIT = -1
# What rounding leaves of a row that is meant to sum to 1.
_ROUNDING = 1e-14


def _announced(model: Model) -> Model:
    for message in model.warnings:
        warn(message)
    return model


def load(path: FilePath, *, set: Settings | None = None) -> Model:
    """Reads a TOML or JMT file. `set` changes values in it, as in {"cpu.rate": 3}."""
    return _announced(_core.load_model(os.fspath(path), assignments(set)))


def loads(text: str | bytes, *, set: Settings | None = None) -> Model:
    """Reads the contents of a TOML or JMT file."""
    return _announced(_core.parse_model(text.encode() if isinstance(text, str) else text, assignments(set)))


def from_dict(description: object, *, set: Settings | None = None) -> Model:
    """A model from what its file would hold, as in {"customers": 3, "queue": [{"name": "cpu", ...}]}.

    A dataclass, a named tuple or a namespace does for any dict, and an array for a list. None leaves a key
    out.
    """
    return _announced(read_description(description, assignments(set)))


def network(*parts: Part, **keys: Any) -> Model:
    """A model of Queue, Class and other parts. The keywords are a file's top keys, as `customers`."""
    for part in parts:
        if not isinstance(part, Part):
            raise TypeError(f"a part must be a Queue, a Class or the like, not {type(part).__name__}")
        keys[part.section] = [*keys.get(part.section, ()), part]
    return from_dict(keys)


def as_model(model: ModelLike, settings: Settings | None) -> Model:
    if isinstance(model, Mapping):
        return from_dict(model, set=settings)
    if not isinstance(model, Model):
        return load(model, set=settings)
    return _announced(_core.reread(model, assignments(settings))) if settings else model


def _floats(name: str, values: ArrayLike) -> Floats:
    # Imported late, since the command starts through this package and needs no NumPy.
    import numpy as np

    try:
        return np.asarray(values, dtype=np.float64)
    except (TypeError, ValueError) as error:
        raise InputError(f"`{name}` is not an array of numbers: {error}") from None


def _routing(values: ArrayLike, dimensions: int, layout: str) -> Floats:
    routing = _floats("routing", values)
    if routing.ndim != dimensions or routing.shape[-1] != routing.shape[-2] or routing.size == 0:
        raise InputError(f"`routing` has shape {routing.shape}; give {layout}")
    return routing


def _each(name: str, values: ArrayLike, count: int, part: str = "queue") -> list[float]:
    """One number a part, from a scalar, a vector, or a matrix of one row or column as Octave keeps it."""
    array = _floats(name, values)
    if array.ndim == 0:
        return [float(array)] * count
    if array.size != count or count not in array.shape:
        raise InputError(f"`{name}` has shape {array.shape}; give one number, or {count}: one a {part}")
    return [float(value) for value in array.flat]


def _words(name: str, values: str | Sequence[str], count: int) -> list[str]:
    words = [values] * count if isinstance(values, str) else texts(name, values)
    if len(words) != count:
        raise InputError(f"`{name}` has {len(words)} entries; give {count}")
    return words


def _names(name: str, values: Sequence[str] | None, count: int, prefix: str) -> list[str]:
    default = [f"{prefix}{number + 1}" for number in range(count)]
    return _words(name, default if values is None else texts(name, values), count)


def _routes(row: Floats, is_open: bool) -> list[tuple[int, float]]:
    routes = [(int(index), float(row[index])) for index in row.nonzero()[0]]
    leaving = 1 - sum(probability for _, probability in routes)
    return [*routes, (_EXIT, leaving)] if is_open and leaving > _ROUNDING else routes


def _queues(
    rates: list[list[float]],
    routing: Floats,
    names: Sequence[str] | None,
    servers: ArrayLike,
    capacities: ArrayLike = math.inf,
    arrivals: ArrayLike | None = None,
    when_full: str | Sequence[str] = "block",
    discipline: str | Sequence[str] = "priority",
) -> list[_core.Queue]:
    """`rates` and `routing` are indexed by class first."""
    count = routing.shape[-1]
    by_class = list(zip(rates, routing, strict=True))
    services = [
        [(rate[queue], _routes(matrix[queue], arrivals is not None)) for rate, matrix in by_class]
        for queue in range(count)
    ]
    return list(
        map(
            _core.make_queue,
            _names("names", names, count, "q"),
            services,
            _each("servers", servers, count),
            _each("capacities", capacities, count),
            _each("arrivals", 0 if arrivals is None else arrivals, count),
            _words("when_full", when_full, count),
            _words("discipline", discipline, count),
        )
    )


def _single_class(rates: ArrayLike, routing: ArrayLike) -> tuple[list[list[float]], Floats]:
    matrix = _routing(routing, 2, "a square matrix, with a row for each queue that customers leave")
    return [_each("rates", rates, len(matrix))], matrix[None]


def closed_network(
    rates: ArrayLike,
    routing: ArrayLike,
    customers: float,
    *,
    capacities: ArrayLike = math.inf,
    servers: ArrayLike = 1,
    names: Sequence[str] | None = None,
) -> Model:
    """A closed network, in which a customer leaves queue i for queue j with probability routing[i][j]."""
    queues = _queues(*_single_class(rates, routing), names, servers, capacities)
    return _announced(_core.make_model(queues, whole("customers", customers, bits=31), []))


def open_network(
    rates: ArrayLike,
    routing: ArrayLike,
    arrivals: ArrayLike,
    *,
    capacities: ArrayLike = math.inf,
    servers: ArrayLike = 1,
    when_full: str | Sequence[str] = "drop",
    names: Sequence[str] | None = None,
) -> Model:
    """An open network. What a row of `routing` lacks of 1 is the probability of leaving."""
    queues = _queues(*_single_class(rates, routing), names, servers, capacities, arrivals, when_full)
    return _announced(_core.make_model(queues, None, []))


def multiclass_network(
    rates: ArrayLike,
    routing: ArrayLike,
    customers: ArrayLike,
    *,
    servers: ArrayLike = 1,
    discipline: str | Sequence[str] = "priority",
    names: Sequence[str] | None = None,
    classes: Sequence[str] | None = None,
) -> Model:
    """A closed network with rates[class][queue] and routing[class][from][to], the most urgent class first.

    A class does not visit a queue whose row is all zeros.
    """
    matrices = _routing(routing, 3, "a square matrix for each class")
    class_count, queue_count, _ = matrices.shape
    table = _floats("rates", rates)
    rows = list(table) if table.shape == (class_count, queue_count) else [table] * class_count
    by_class = [_each("rates", row, queue_count, "queue, or a row of them a class") for row in rows]
    populations = [
        whole("customers", n, bits=31) for n in _each("customers", customers, class_count, "class")
    ]
    named = list(zip(_names("classes", classes, class_count, "c"), populations, strict=True))
    queues = _queues(by_class, matrices, names, servers, discipline=discipline)
    return _announced(_core.make_model(queues, None, named))
