"""Whether the intervals of --rare hold, on generated networks and conditions that `solve` judges."""

import json
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor

from suite import process
from suite.meter import Json, Meter
from suite.tables import table, within

CASES = 300
SECONDS = 3
PROCESSES = 2


def _cases(meter: Meter) -> list[Json]:
    share = (10 if meter.quick else CASES) // PROCESSES

    def part(first: int) -> list[Json]:
        words = (meter.build / "exactq-rare-cases", first, share, meter.seconds(SECONDS), 1)
        finished = process.run([str(word) for word in words], cpu_limit=3600)
        return [json.loads(line) for line in finished.output.splitlines()]

    with ThreadPoolExecutor(PROCESSES) as pool:
        return [case for cases in pool.map(part, range(0, share * PROCESSES, share)) for case in cases]


def summary(cases: list[Json]) -> str:
    answered = [case for case in cases if "error" not in case]
    plain = [case for case in answered if not case["note"]]
    covered = sum(case["low"] <= case["exact"] <= case["high"] for case in answered)
    far = sum(abs(case["value"] - case["exact"]) > 1.5 * (case["high"] - case["low"]) for case in plain)
    errors = sorted(50 * (case["high"] - case["low"]) / case["value"] for case in plain) or [100.0]
    rows = [
        ["95% intervals that hold the solution, %", within(100 * covered / max(len(answered), 1), low=93)],
        ["Off by over three half-widths, with no note", within(far, high=0)],
        ["Ended in a note, a bound or exit 3, %", within(100 * (1 - len(plain) / len(cases)), high=5)],
        ["Median error, ±%", f"{errors[len(errors) // 2]:.2g}"],
        ["Longest run, seconds", within(max(case["seconds"] for case in cases), high=SECONDS + 1)],
    ]
    caption = (
        f"{len(cases)} cases of `tests/support/rare_cases.hpp`, with probabilities from 1e-15 to 1e-6. "
        f"Each has {SECONDS} s on one thread, and a method that couples."
    )
    return table(caption, ["", "Measured"], rows)


def measure(meter: Meter) -> Iterator[str]:
    yield summary(_cases(meter))
