"""What control variates gain, and what they cost a default run."""

from collections.abc import Iterator

from suite import models
from suite.meter import Json, Meter
from suite.tables import Aside, number, table, within

SECONDS = 3
MODELS = ("open-8", "circular-80", "switch-8", "dense-16", "multi-5", "shop-25", "line-10")
EXAMPLES = models.FOLDER.parent.parent / "examples"


def _cost(meter: Meter, model: models.Model, *options: object) -> tuple[Json, float]:
    """The squared relative errors of the mean lengths, times the seconds."""
    report, finished = meter.report(
        "estimate", model, "--time", max(meter.seconds(SECONDS), 1), "--threads", 1, *options
    )
    lengths = [queue["length"] for queue in report["queues"]]
    errors = sum(((length["high"] - length["low"]) / length["value"]) ** 2 for length in lengths)
    return report, errors * finished.cpu_seconds


def _default_seconds(meter: Meter, model: models.Model, *options: object) -> float:
    """The quickest of as many runs as fit a second or so."""
    times: list[float] = []
    while sum(times) < meter.seconds(1) and len(times) < 5:
        times.append(meter.report("estimate", model, "--threads", 1, *options)[1].cpu_seconds)
    return min(times)


def measure(meter: Meter) -> Iterator[str]:
    rows = []
    for name in MODELS:
        report, cost = _cost(meter, models.stored(name))
        gain = _cost(meter, models.stored(name), "--no-controls")[1] / cost
        rows.append([name, f"`{report['method']}`", report.get("controls", 0), number(gain)])
    caption = f"The time to a precision of the mean lengths, in runs of {SECONDS} s on one core:"
    yield table(caption, ["Model", "Method", "Controls", "Times sooner than with `--no-controls`"], rows)

    rows = []
    for path in sorted(EXAMPLES.glob("*.toml"))[: 2 if meter.quick else None]:
        plain = _default_seconds(meter, models.Model(path), "--no-controls")
        default = _default_seconds(meter, models.Model(path))
        rows.append([path.stem, number(plain), number(default), within(default / plain, high=1.05)])
    yield Aside(
        table("Seconds for a default estimate:", ["Example", "`--no-controls`", "Default", "Ratio"], rows)
    )
