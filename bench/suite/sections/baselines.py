"""The product against plain versions of the papers' algorithms."""

from collections.abc import Iterator

from suite import models
from suite.meter import Meter
from suite.tables import number, ratio, table, within

# Model, baseline, seconds to run it for, and the speed-up wanted of each method (None for no target).
COMPARISONS: tuple[tuple[str, str, float, dict[str, float | None]], ...] = (
    ("switch-8", "closed-diagram", 2, {"auto": 1000, "diagram": 150}),
    ("ring-25", "closed-diagram", 4, {"auto": 1000, "diagram": 150}),
    ("dense-5", "closed-diagram", 3, {"auto": 1000, "diagram": 150}),
    ("ring-25-heavy", "closed-diagram", 12, {"auto": 1000, "diagram": None}),
    ("dense-5-large", "closed-diagram", 10, {"auto": 1000, "diagram": None}),
    ("acyclic-4", "envelope", 1, {"envelope": 4}),
    ("acyclic-4", "bounding-process", 1, {"dominated": 4}),
    ("circular-80", "envelope", 1, {"envelope": 4}),
    ("circular-80", "bounding-process", 1, {"dominated": 4}),
    ("circular-98", "bounding-process", 2, {"dominated": 4}),
    ("multi-longest", "multiclass-diagram", 3, {"diagram": 50}),
)


def measure(meter: Meter) -> Iterator[str]:
    rows = []
    for name, baseline, seconds, targets in COMPARISONS:
        if meter.quick and seconds >= 10:
            continue
        model = models.stored(name)
        plain = meter.baseline(baseline, model, seconds)
        for method, target in targets.items():
            rate = meter.rate(model, meter.inspect(model)["method"] if method == "auto" else method)
            speed_up = ratio(rate, plain.rate)
            judged = number(speed_up) if target is None else within(speed_up, low=target)
            rows.append(
                [
                    name,
                    baseline,
                    f"{plain.samples:,}",
                    number(plain.rate),
                    f"`{method}`",
                    number(rate),
                    judged,
                ]
            )
    header = ["Model", "Baseline", "Samples timed", "Its rate", "Method", "Its rate", "Speed-up"]
    yield table("Rates are samples a second.", header, rows)
