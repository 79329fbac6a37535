"""What gap-free diagrams gain, and what the order of the queues in a file costs."""

from collections.abc import Iterator

from suite import models
from suite.meter import Meter
from suite.tables import number, ratio, table, within


def measure(meter: Meter) -> Iterator[str]:
    def row(label: str, first: float | None, second: float | None, target: float) -> list[str]:
        return [label, number(first), number(second), within(ratio(first, second), low=target)]

    large, ring = models.stored("dense-5-large"), models.stored("ring-25")
    shuffled = models.shuffled(ring)
    rows = [
        row(
            "dense-5-large: `gap-free`, `diagram`",
            meter.rate(large, "gap-free"),
            meter.rate(large, "diagram"),
            1,
        )
    ]
    rows += [
        row(
            f"ring-25 by `{method}`: shuffled, in order",
            meter.rate(shuffled, method),
            meter.rate(ring, method),
            0.85,
        )
        for method in ("diagram", "gap-free")
    ]
    yield table("Samples a second:", ["Comparison", "First", "Second", "First / second"], rows)
