"""Unbiased estimates of general models that are too large to solve."""

import json
from collections.abc import Iterator

from suite import models, process
from suite.meter import Meter
from suite.tables import number, table, within

MODELS = ("shop-10", "shop-25", "tiers-50", "line-10", "loop-10")


def measure(meter: Meter) -> Iterator[str]:
    rows = []
    for name in MODELS[2:] if meter.quick else MODELS:
        options = ("--method", "pairs", "--rel-error", 0.01, "--threads", 2, "--json")
        finished = process.run(meter.command("estimate", models.stored(name), *options), watch_memory=True)
        report = json.loads(finished.output)
        settled = [f"{report['lag']:,}", f"{report['samples']:,}", number(100 * report["corrected"])]
        rows.append(
            [
                name,
                *settled,
                within(finished.wall_seconds, high=10),
                within(finished.peak_bytes / 1e6, high=200),
            ]
        )
    header = ["Model", "Lag", "Samples", "Corrected, %", "Wall seconds", "Memory, MB"]
    yield table("Every mean length to ±1% by `pairs`, on two threads:", header, rows)
