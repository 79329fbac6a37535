"""Mean coupling times of closed networks, by method."""

from collections.abc import Iterator

from suite import models
from suite.meter import Meter
from suite.tables import code, mean, number, ratio, steps, table, within

MODELS = ("switch-8", "ring-25", "dense-5", "torus-25", "dense-16", "dense-64")

# Queues and customers, small enough for `states`.
RINGS = ((4, 8), (6, 12), (8, 16), (4, 20), (5, 25))


def _by_method(meter: Meter) -> str:
    methods = ("implication", "diagram", "gap-free")
    rows = [
        [name, *(steps(meter.coupling_time(models.stored(name), method)) for method in methods)]
        for name in MODELS
    ]
    return table("Mean steps to couple:", ["Model", *code(methods)], rows)


def _rings(meter: Meter) -> str:
    methods = ("states", "diagram", "implication")
    rows = []
    for size, customers in RINGS:
        times = meter.paired_coupling_times(models.ring(size, customers), methods)
        true, diagram, implication = map(mean, times)
        ratios = within(ratio(diagram, true), 1, 2), number(ratio(implication, true))
        rows.append([size, customers, *map(steps, times), *ratios])
    header = ["Queues", "Customers", *code(methods), "`diagram` / true", "`implication` / true"]
    return table("Half-full rings, on the same events. `states` has the true coupling time.", header, rows)


def measure(meter: Meter) -> Iterator[str]:
    yield _by_method(meter)
    yield _rings(meter)
