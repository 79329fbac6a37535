"""The commands, as functions. Each takes a Model, a file's path or a dict, and flags as keywords."""

from __future__ import annotations

import os
from collections.abc import Callable, Iterable
from typing import TYPE_CHECKING, Any, Literal, Unpack, cast, overload

from exactq import _core
from exactq._arguments import (
    EstimateOptions,
    EstimateSettings,
    FilePath,
    RunOptions,
    RunSettings,
    Settings,
    SolveOptions,
    check_keywords,
    optional_real,
    optional_whole,
    real,
    texts,
    warn,
    whole,
)
from exactq._core import (
    BenchReport,
    CheckReport,
    CouplingReport,
    Estimate,
    Inspection,
    Model,
    Progress,
    RunInfo,
    Sweep,
)
from exactq.models import ModelLike, as_model

if TYPE_CHECKING:
    import numpy as np
    from numpy.typing import NDArray


def _prepare(model: ModelLike, options: RunOptions, known: type[RunOptions] = RunOptions) -> Model:
    check_keywords(options, known)
    return as_model(model, options.get("set"))


def _setting(key: str | Iterable[str], values: Iterable[float | str] | str) -> str:
    return (
        f"{','.join(texts('key', key))}={values if isinstance(values, str) else ','.join(map(str, values))}"
    )


@overload
def sample(
    model: ModelLike, n: float, *, weighted: Literal[False] = False, **options: Unpack[RunOptions]
) -> NDArray[np.int32]: ...
@overload
def sample(
    model: ModelLike, n: float, *, weighted: Literal[True], **options: Unpack[RunOptions]
) -> NDArray[np.int64]: ...
@overload
def sample(model: ModelLike, n: float, *, weighted: bool, **options: Unpack[RunOptions]) -> NDArray[Any]: ...
def sample(
    model: ModelLike, n: float, *, weighted: bool = False, **options: Unpack[RunOptions]
) -> NDArray[Any]:
    """Draws n exact samples: a row each, with a column for each of `model.columns`.

    With `weighted`, it draws n signed samples, of any model. Each has one row or more, which start with the
    sample's index and a weight of 1 or -1.

    The keywords are seed, first, method, device, threads, set, max_steps, max_memory, job, lag, warm_up and
    approximate, as in the command; `started`, which is called with the RunInfo; and `progress`, which is
    called about ten times a second, and stops the run by returning False.
    """
    draw = _core.sample_weighted if weighted else _core.sample
    return draw(_prepare(model, options), whole("n", n), RunSettings(options))


def stream(
    model: ModelLike,
    n: float,
    sink: Callable[[NDArray[Any]], object],
    *,
    weighted: bool = False,
    **options: Unpack[RunOptions],
) -> RunInfo:
    """Passes the rows of `sample` to `sink`, in order and a batch at a time, without keeping them."""
    return _core.stream(_prepare(model, options), whole("n", n), sink, bool(weighted), RunSettings(options))


def estimate(model: ModelLike, n: float | None = None, **options: Unpack[EstimateOptions]) -> Estimate:
    """Estimates steady-state metrics, until the first of the budgets n, rel_error and time is reached.

    `prob`, `mean`, `quantile` and `tail` each take what their flag does, or a list of such. The other
    keywords are window, rare, distributions, confidence, controls, and those of `sample`.
    """
    model = _prepare(model, options, EstimateOptions)
    return _core.estimate(model, EstimateSettings(n, options), RunSettings(options))


def sweep(
    model: ModelLike,
    key: str | Iterable[str],
    values: Iterable[float | str] | str,
    n: float | None = None,
    *,
    target: str | None = None,
    **options: Unpack[EstimateOptions],
) -> Sweep:
    """An `estimate` for each value of a key such as "cpu.rate", or of several keys together.

    A string of values may be "5:30:5". With a `target` such as ">= 0.8", it searches for the first value at
    which the first query meets that.
    """
    model = _prepare(model, options, EstimateOptions)
    return _core.sweep(
        model, _setting(key, values), EstimateSettings(n, options, target), RunSettings(options)
    )


def _solving(options: SolveOptions, target: str | None = None) -> tuple[EstimateSettings, RunSettings]:
    check_keywords(options, SolveOptions)
    # Each of its keywords is one of an estimate's.
    shared = cast("EstimateOptions", options)
    return EstimateSettings(None, shared, target), RunSettings(shared)


def solve(model: ModelLike, **options: Unpack[SolveOptions]) -> Estimate:
    """Solves a small finite model numerically, for the figures of `estimate` with no sampling error.

    The keywords are prob, mean, quantile, tail, distributions, approximate, set, max_memory and progress.
    """
    goals, settings = _solving(options)
    return _core.solve(as_model(model, options.get("set")), None, goals, settings)


def solve_sweep(
    model: ModelLike,
    key: str | Iterable[str],
    values: Iterable[float | str] | str,
    *,
    target: str | None = None,
    **options: Unpack[SolveOptions],
) -> Sweep:
    """A `solve` for each value of a key, as in `sweep`."""
    goals, settings = _solving(options, target)
    return _core.solve(as_model(model, options.get("set")), _setting(key, values), goals, settings)


def inspect(model: ModelLike, *, set: Settings | None = None) -> Inspection:
    """Describes a model without sampling it: its states, loads, methods and bounds on coupling time."""
    return _core.inspect(as_model(model, set))


def coupling(model: ModelLike, n: float, **options: Unpack[RunOptions]) -> CouplingReport:
    """Measures the coupling times of n replicas. The keywords are those of `sample`."""
    return _core.coupling(_prepare(model, options), whole("n", n), RunSettings(options))


def bench(
    model: ModelLike,
    n: float | None = None,
    *,
    time: float | None = None,
    repeats: int | None = None,
    **options: Unpack[RunOptions],
) -> BenchReport:
    """Times the CPU and each GPU, on n samples or for `time` seconds a repeat, and compares their samples."""
    budget = optional_whole("n", n), optional_real("time", time), optional_whole("repeats", repeats, bits=31)
    return _core.bench(_prepare(model, options), *budget, RunSettings(options))


def check(
    *,
    device: str = "auto",
    seed: int | None = None,
    threads: int | None = None,
    progress: Callable[[Progress], object] | None = None,
) -> CheckReport:
    """Runs every kernel on each GPU, and compares with the CPU. The report's `passed` is the verdict."""
    return _core.check(
        RunSettings({"device": device, "seed": seed, "threads": threads, "progress": progress})
    )


def merge(*folders: FilePath, confidence: float = 0.95) -> Estimate | NDArray[Any]:
    """Joins job folders into what one run of `sample` or `estimate` would have returned."""
    return _core.merge([os.fspath(folder) for folder in folders], real("confidence", confidence), warn)


def draw_network(model: ModelLike, *, set: Settings | None = None) -> str:
    """The network itself as SVG, with its loads. A notebook shows a Model in this way."""
    return _core.draw_network(as_model(model, set))


def draw_diagram(
    model: ModelLike,
    *,
    after: float | None = None,
    animate: bool = False,
    seed: int = 0,
    set: Settings | None = None,
) -> str:
    """A model's diagram as SVG: complete, or after some random events, or animated as it collapses."""
    events = optional_whole("after", after)
    return _core.draw_diagram(as_model(model, set), whole("seed", seed), events, bool(animate))
