"""The cost of an event in a window, and of a sample, at each vector width that the machine has."""

import subprocess
from collections.abc import Iterator

from suite import models, process
from suite.meter import Meter
from suite.tables import Aside, number, table, within

WIDTHS = ("AVX-512", "AVX2", "SSE4", "NEON")
REPLICAS = 64


def _widths(meter: Meter) -> list[str]:
    def runs(width: str) -> bool:
        command = ["env", f"EXACTQ_SIMD={width}", str(meter.build / "exactq"), "--version"]
        return subprocess.run(command, capture_output=True, check=False).returncode == 0

    return [width for width in WIDTHS if runs(width)]


def _seconds(width: str, command: list[str]) -> float:
    return process.run(["env", f"EXACTQ_SIMD={width}", *command], keep_output=False).cpu_seconds


def _event(meter: Meter, model: models.Model, width: str) -> float:
    """Nanoseconds, less the samples and the start-up."""
    window = 1 << (17 if meter.quick else 21)
    options = ("-n", REPLICAS, "--threads", 1, "--no-controls", "--window")
    bare, whole = (
        _seconds(width, meter.command("estimate", model, *options, events)) for events in (0, window)
    )
    return 1e9 * (whole - bare) / (REPLICAS * window)


def measure(meter: Meter) -> Iterator[str]:
    widths = _widths(meter)
    # Each beside a plain network with as many lengths, or with the most that a vector steps.
    cases = (
        ("A plain line of 8 queues", models.open_line(8), 8),
        ("With a router before two of them", models.open_line(8, router=True), 8),
        ("With negative customers", models.open_line(8, negative=True), 8),
        ("multi-5: 2 classes on 5 queues, by priority", models.stored("multi-5"), 10),
        ("multi-longest: the same, by length", models.stored("multi-longest"), 10),
        ("A plain line of 48", models.open_line(48), 48),
        ("A plain line of 200", models.open_line(200), 48),
    )
    costs = [[_event(meter, model, width) for width in widths] for _, model, _ in cases]
    rows = [[name, *map(number, own)] for (name, _, _), own in zip(cases, costs, strict=True)]
    yield table("Nanoseconds for an event of a window, with its observations:", ["Model", *widths], rows)
    plain = {size: _event(meter, models.open_line(size), widths[0]) for size in (8, 10, 48)}
    rows = [
        [name, within(own[0] / plain[size], high=3)]
        for (name, _, size), own in zip(cases, costs, strict=True)
    ]
    yield Aside(table("Against a plain network:", ["Model", "Ratio"], rows))

    rows = []
    for name, count in (
        ("switch-8", 20_000),
        ("dense-16", 6000),
        ("circular-80", 200_000),
        ("line-10", 10_000),
    ):
        samples = count // 20 if meter.quick else count
        command = meter.sample_command(models.stored(name), samples)
        rows.append([name, *(number(samples / _seconds(width, command)) for width in widths)])
    yield Aside(table("Samples a second:", ["Model", *widths], rows))
