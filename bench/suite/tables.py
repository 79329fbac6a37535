"""Figures, targets and tables as Markdown."""

import math
import re
from collections.abc import Iterable, Sequence

from suite.meter import CouplingTime

GAVE_UP = "gave up"
MISSED = "**missed**"

_LIMIT = r"-?\d[\d,.]*(?:e[-+]\d+)?"
_TARGET = re.compile(rf" \((?:[≥≤] {_LIMIT}|{_LIMIT} to {_LIMIT})\)| {re.escape(MISSED)}")


class Aside(str):
    """A paragraph or table for those who work on exactq's speed. The manual leaves it out."""


def number(value: float | None) -> str:
    """Three significant digits. None stands for a run that was given up."""
    if value is None:
        return GAVE_UP
    if value == 0 or not math.isfinite(value):
        return f"{value:g}"
    if not 1e-3 <= abs(value) < 1e9:
        return f"{value:.2e}"
    decimals = 2 - math.floor(math.log10(abs(value)))
    return f"{round(value, decimals):,.{max(decimals, 0)}f}"


def steps(time: CouplingTime | None) -> str:
    if time is None:
        return GAVE_UP
    if time.half_width > time.mean / 2:
        return f"roughly {float(f'{time.mean:.1g}'):,.0f}"
    decimals = 1 if time.mean < 100 else 0
    return f"{time.mean:,.{decimals}f} ± {time.half_width:,.{decimals}f}"


def ratio(top: float | None, bottom: float | None) -> float | None:
    return None if top is None or bottom is None else top / bottom


def mean(time: CouplingTime | None) -> float | None:
    return None if time is None else time.mean


def judge(text: str, met: bool) -> str:
    return text if met else f"{text} {MISSED}"


def within(value: float | None, low: float = -math.inf, high: float = math.inf) -> str:
    """A figure beside its target. A figure that could not be measured misses it."""
    if high == math.inf:
        target = f"≥ {low:,g}"
    elif low == -math.inf:
        target = f"≤ {high:,g}"
    else:
        target = f"{low:,g} to {high:,g}"
    return judge(f"{number(value)} ({target})", value is not None and low <= value <= high)


def without_targets(text: str) -> str:
    """Takes away what `within` and `judge` put beside a figure."""
    return _TARGET.sub("", text)


def table(caption: str, header: Sequence[str], rows: Iterable[Sequence[object]]) -> str:
    """The first column is aligned left, and the rest right."""
    lines = [header, ["---"] + ["---:"] * (len(header) - 1), *rows]
    return f"{caption}\n\n" + "\n".join("| " + " | ".join(map(str, line)) + " |" for line in lines)


def code(names: Iterable[str]) -> list[str]:
    return [f"`{name}`" for name in names]
