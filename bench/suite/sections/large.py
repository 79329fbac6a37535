"""Closed networks of up to a thousand queues."""

from collections.abc import Iterator

from suite import models, process
from suite.meter import Meter
from suite.tables import GAVE_UP, number, table, within

CAPACITY = 4


def measure(meter: Meter) -> Iterator[str]:
    rows: list[list[object]] = []
    for size in (100, 200) if meter.quick else (100, 300, 1000):
        model, entries = models.sparse(size, CAPACITY), size * size * CAPACITY
        cells = [f"{size:,}", f"`{meter.inspect(model)['method']}`", f"{entries:,}"]
        try:
            finished = process.run(
                meter.sample_command(model, 1), cpu_limit=120, keep_output=False, watch_memory=True
            )
        except process.GaveUp:
            rows.append([*cells, GAVE_UP, ""])
            continue
        rows.append([*cells, within(finished.cpu_seconds, high=15), number(finished.peak_bytes / 1e6)])
    caption = (
        f"The first sample of a half-full random network of K queues, each with three routes and {CAPACITY} "
        "of the N places:"
    )
    yield table(caption, ["Queues", "Method", "K × N", "Seconds", "Peak MB"], rows)
