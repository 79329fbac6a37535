"""Rare probabilities by splitting, against their exact values."""

import math
from collections.abc import Iterator

from suite import models
from suite.meter import Meter
from suite.tables import Aside, judge, number, table, within

SECONDS = 30

# Model, method, event, the percentage error wanted, and the exact value, which comes from a numerical
# solution of the chain or from its product form.
EVENTS = (
    ("rare-closed", "auto", "fast >= 16", 5, 5.0477375e-11),
    ("rare-16-closed", "implication", "q0 >= 12", 1.5, 2.3990167e-12),
    ("fig-tandem", "auto", "second >= 25", 1, 6.3614909e-13),
    ("rare-tandem", "auto", "b >= 25", 1, 7.8682026e-13),
    ("rare-10-open", "dominated", "q0 >= 30", 3, 1.1532260e-12),
    ("or-tandem", "dominated", "full(a) or full(b)", 1, 2.7302e-10),
    ("delay-tail", "dominated", "d >= 28", 1, 1.2496e-30),
    ("spares", "implication", "run < 96", 1, 6.1621e-12),
    ("rare-erlang-line", "pairs", "full(paint)", 5, 2.5320331e-10),
    ("rare-two-classes", "pairs", "full(desk)", 5, 9.1871696e-11),
)


def measure(meter: Meter) -> Iterator[str]:
    rows = []
    for name, method, event, percent, exact in EVENTS:
        query = ("--rare", "--prob", event, "--method", method)
        budget = ("--rel-error", percent / 100, "--time", meter.seconds(SECONDS), "--threads", 2)
        report, finished = meter.report("estimate", models.stored(name), *query, *budget)
        estimate = report["estimates"][0]
        value, low = estimate["value"], estimate["low"]
        high = math.inf if estimate["high"] is None else estimate["high"]
        error = 100 * (high - low) / 2 / value if value else math.inf
        cells = [name, f"`{event}`", f"{value:.3e}", f"{low:.3e} to {high:.3e}"]
        agreement = judge(f"{exact:.3e}", abs(value - exact) <= high - low)
        rows.append([*cells, agreement, within(error, high=percent), number(finished.wall_seconds)])
    caption = f"Two threads, stopped by a `--rel-error` of 1% to 5%, or after {SECONDS} s:"
    yield table(
        caption, ["Model", "Event", "Estimate", "95% interval", "Exact", "Error, ±%", "Wall seconds"], rows
    )
    yield Aside("An exact value more than two half-widths away is a miss.")
