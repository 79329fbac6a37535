"""How much sooner windows reach a precision than bare samples do."""

from collections.abc import Iterator

from suite import models
from suite.meter import Meter
from suite.tables import number, table, within


def _estimate(meter: Meter, *options: object) -> tuple[list[str], list[float]]:
    """A row's cells, and for each queue the squared half-width of its mean length times the seconds."""
    report, finished = meter.report(
        "estimate", models.stored("switch-8"), "--time", meter.seconds(3), "--threads", 1, *options
    )
    lengths = [queue["length"] for queue in report["queues"]]
    costs = [((length["high"] - length["low"]) / 2) ** 2 * finished.cpu_seconds for length in lengths]
    return [f"{report['window']:,}", f"{report['samples']:,}", number(sum(costs) / len(costs))], costs


def measure(meter: Meter) -> Iterator[str]:
    bare_cells, bare_costs = _estimate(meter, "--window", 0)
    window_cells, window_costs = _estimate(meter, "--no-controls")
    gain = min(bare / windowed for bare, windowed in zip(bare_costs, window_costs, strict=True))
    rows = [
        ["Bare samples", *bare_cells, ""],
        ["Windows, with `--no-controls`", *window_cells, within(gain, low=5)],
    ]
    header = ["", "Events a window", "Replicas", "Half-width² × seconds", "Least gain of any queue"]
    yield table("Mean lengths on switch-8, averaged over its queues:", header, rows)
