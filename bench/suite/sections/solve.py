"""Numerical solutions: their time and memory, and how soon a chain that is too large is refused."""

import json
import time
from collections.abc import Iterator

from suite import models, process
from suite.meter import Meter
from suite.tables import number, table, within


def measure(meter: Meter) -> Iterator[str]:
    rows = []
    for name in ("rare-closed", "big-buffer") if meter.quick else ("rare-closed", "big-buffer", "dense-5"):
        finished = process.run(meter.command("solve", models.stored(name), "--json"), watch_memory=True)
        states = json.loads(finished.output)["states"]
        seconds, megabytes = finished.cpu_seconds, finished.peak_bytes / 1e6
        targeted = name == "dense-5"
        rows.append(
            [
                name,
                f"{states:,}",
                within(seconds, high=30) if targeted else number(seconds),
                within(megabytes, high=1000) if targeted else number(megabytes),
            ]
        )
    start = time.perf_counter()
    try:
        process.run(meter.command("solve", models.stored("dense-64")))
    except process.GaveUp:
        rows.append(["dense-64", "refused", within(time.perf_counter() - start, high=1), ""])
    else:
        raise process.Failure("dense-64 was not refused")
    yield table("`exactq solve`, on one core:", ["Model", "States", "Seconds", "Peak MB"], rows)
