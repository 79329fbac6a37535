"""The multiclass paper's two experiments, and what `cascade` gains."""

from collections.abc import Iterator, Mapping

from suite import models
from suite.meter import Meter
from suite.models import Model
from suite.tables import Aside, code, number, ratio, steps, table, within

METHODS = ("states", "diagram", "cascade")


def _experiment(meter: Meter, caption: str, label: str, sizes: Mapping[int, Model]) -> str:
    rows = []
    for size, model in sizes.items():
        inspection = meter.inspect(model)
        counts = f"{int(inspection['states']):,}", f"{int(inspection['arcs']):,}"
        rows.append([size, *counts, *map(steps, meter.paired_coupling_times(model, METHODS))])
    return table(caption, [label, "States", "Arcs", *code(METHODS)], rows)


def _speeds(meter: Meter) -> str:
    five, eight = models.stored("multi-5"), models.stored("multi-8-classes")
    cascade, diagram = meter.rate(five, "cascade"), meter.rate(five, "diagram")
    alone, together = meter.rate(models.first_class_alone(eight), "implication"), meter.rate(eight, "cascade")
    rows = [
        [
            "multi-5: `cascade`, `diagram`",
            number(cascade),
            number(diagram),
            within(ratio(cascade, diagram), low=50),
        ],
        [
            "multi-8-classes: its first class alone by `implication`, all by `cascade`",
            number(alone),
            number(together),
            within(ratio(alone, together), high=50),
        ],
    ]
    return table("Samples a second:", ["Comparison", "First", "Second", "First / second"], rows)


def measure(meter: Meter) -> Iterator[str]:
    example = models.stored("multi-5")
    populations = {m: example.with_settings(f"a.customers={m}", f"b.customers={m}") for m in (2, 5, 10, 20)}
    caption = "Steps to couple on the same events, in the paper's Example 1. The last row is multi-5."
    yield _experiment(meter, caption, "Customers a class", populations)
    rings = {size: models.two_way_ring(size) for size in (3, 5, 7, 10)} | {20: models.stored("multi-ring-20")}
    yield _experiment(meter, "The same on its two-way ring. The last row is multi-ring-20.", "Queues", rings)
    yield Aside(_speeds(meter))
