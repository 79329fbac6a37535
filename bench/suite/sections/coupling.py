"""Mean coupling times of closed networks, by method."""

from collections.abc import Iterator

from suite import models
from suite.meter import CouplingTime, Meter
from suite.tables import code, judge, mean, number, ratio, steps, table, within

# Means of `implication` and `diagram` in a separate prototype, on up to 200 replicas.
PROTOTYPE: dict[str, tuple[int, int | None]] = {
    "switch-8": (740, 844),
    "ring-25": (6541, 9997),
    "dense-5": (1539, 1660),
    "torus-25": (4959, 1_900_000),
    "dense-16": (2935, 5_000_000),
    "dense-64": (55_495, None),
}

# Queues and customers, small enough for `states`.
RINGS = ((4, 8), (6, 12), (8, 16), (4, 20), (5, 25))


def _beside(time: CouplingTime | None, reference: int, least_share: float) -> str:
    """A miss needs the whole interval to be off, as the slowest methods get few replicas."""
    if time is None:
        return f"{reference:,}"
    low, high = time.mean - time.half_width, time.mean + time.half_width
    return judge(f"{reference:,}", high >= least_share * reference and low <= 1.1 * reference)


def _by_method(meter: Meter) -> str:
    rows = []
    for name, (implication_reference, diagram_reference) in PROTOTYPE.items():
        model = models.stored(name)
        implication = meter.coupling_time(model, "implication")
        cells = [name, steps(implication), _beside(implication, implication_reference, 0.9)]
        if diagram_reference is None:
            rows.append([*cells, "not tried", "over 10 million", "not tried"])
            continue
        diagram, gap_free = (meter.coupling_time(model, method) for method in ("diagram", "gap-free"))
        rows.append([*cells, steps(diagram), _beside(diagram, diagram_reference, 0), steps(gap_free)])
    caption = (
        "Mean steps to couple, beside those of a separate prototype. The target is an interval that reaches "
        "to within 10% of the prototype's mean; diagrams may be lower."
    )
    return table(
        caption, ["Model", "`implication`", "Prototype", "`diagram`", "Prototype", "`gap-free`"], rows
    )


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
