"""Checks keyword arguments, and puts them in the form that the native module reads."""

import logging
import math
import numbers
import os
import sys
import warnings
from collections.abc import Callable, Iterable, Mapping
from typing import TypeAlias, TypedDict

from exactq._core import Progress, RunInfo, read_bytes
from exactq.errors import ExactqWarning, InputError

FilePath: TypeAlias = str | os.PathLike[str]
Settings: TypeAlias = Mapping[str, float | str]


class RunOptions(TypedDict, total=False):
    """The keywords of every run. docs/python.md describes them."""

    seed: int | None
    first: float
    method: str
    device: str
    threads: int | None
    set: Settings | None
    max_steps: float | None
    max_memory: float | str | None
    job: FilePath | None
    lag: float | None
    warm_up: float | None
    approximate: bool
    started: Callable[[RunInfo], object] | None
    progress: Callable[[Progress], object] | None


class EstimateOptions(RunOptions, total=False):
    """The keywords of an estimate."""

    rel_error: float | None
    time: float | None
    prob: str | Iterable[str]
    mean: str | Iterable[str]
    quantile: str | Iterable[str]
    tail: str | Iterable[str]
    window: float | None
    rare: bool
    distributions: bool
    confidence: float | None
    controls: bool


class SolveOptions(TypedDict, total=False):
    """The keywords of a solution."""

    prob: str | Iterable[str]
    mean: str | Iterable[str]
    quantile: str | Iterable[str]
    tail: str | Iterable[str]
    distributions: bool
    approximate: bool
    set: Settings | None
    max_memory: float | str | None
    progress: Callable[[Progress], object] | None


def warn(message: str) -> None:
    """Warns in the name of the nearest caller outside the package."""
    frame, level = sys._getframe(), 1
    while frame.f_back and frame.f_globals.get("__package__") == "exactq":
        frame, level = frame.f_back, level + 1
    warnings.warn(message, ExactqWarning, stacklevel=level)


def real(name: str, value: object) -> float:
    if isinstance(value, bool) or not isinstance(value, numbers.Real):
        raise TypeError(f"`{name}` must be a number, not {type(value).__name__}")
    return float(value)


def whole(name: str, value: object, bits: int = 64) -> int:
    """Accepts a float too, since counts are written like 1e6."""
    number = int(value) if isinstance(value, numbers.Integral) else real(name, value)
    if isinstance(value, bool) or not 0 <= number < 2**bits or number != math.floor(number):
        raise InputError(f"`{name}` is {value}; give a whole number from 0 to {2**bits - 1}")
    return int(number)


def optional_real(name: str, value: object) -> float | None:
    return None if value is None else real(name, value)


def optional_whole(name: str, value: object, bits: int = 64) -> int | None:
    return None if value is None else whole(name, value, bits)


def size(name: str, value: object) -> int | None:
    return read_bytes(name, value) if isinstance(value, str) else optional_whole(name, value)


def text(name: str, value: object) -> str:
    if not isinstance(value, str):
        raise TypeError(f"`{name}` must be a string, not {type(value).__name__}")
    return str(value)


def texts(name: str, values: str | Iterable[str]) -> list[str]:
    return [values] if isinstance(values, str) else [text(name, value) for value in values]


def assignments(settings: Settings | None) -> list[str]:
    """As the command's --set takes them."""
    if settings is not None and not isinstance(settings, Mapping):
        raise TypeError("`set` must be a dict, such as {'cpu.rate': 3}")
    return [f"{key}={value}" for key, value in (settings or {}).items()]


def check_keywords(options: Mapping[str, object], known: type[RunOptions | SolveOptions]) -> None:
    for name in options.keys() - known.__annotations__.keys():
        raise TypeError(f"unexpected keyword `{name}`; choose from {', '.join(known.__annotations__)}")


class RunSettings:
    def __init__(self, options: RunOptions) -> None:
        self.seed = optional_whole("seed", options.get("seed"))
        self.first = optional_whole("first", options.get("first"))
        self.method = text("method", options.get("method", "auto"))
        self.device = text("device", options.get("device", "auto"))
        self.threads = optional_whole("threads", options.get("threads"), bits=31)
        self.max_steps = optional_whole("max_steps", options.get("max_steps"))
        self.max_memory = size("max_memory", options.get("max_memory"))
        self.job = None if (job := options.get("job")) is None else os.fspath(job)
        self.lag = optional_whole("lag", options.get("lag"))
        self.warm_up = optional_whole("warm_up", options.get("warm_up"))
        self.approximate = bool(options.get("approximate"))
        self.on_warning = warn
        self._started = options.get("started")
        self._progress = options.get("progress")

    def on_start(self, run: RunInfo) -> None:
        logging.getLogger("exactq").info("method %s, device %s, seed %d", run.method, run.device, run.seed)
        if self._started is not None:
            self._started(run)

    def on_progress(self, progress: Progress) -> bool:
        """Whether to go on. A function that only watches returns None."""
        answer = None if self._progress is None else self._progress(progress)
        return answer is None or bool(answer)


class EstimateSettings:
    def __init__(self, n: float | None, options: EstimateOptions, target: str | None = None) -> None:
        self.n = optional_whole("n", n)
        self.rel_error = optional_real("rel_error", options.get("rel_error"))
        self.time = optional_real("time", options.get("time"))
        self.prob = texts("prob", options.get("prob", ()))
        self.mean = texts("mean", options.get("mean", ()))
        self.quantile = texts("quantile", options.get("quantile", ()))
        self.tail = texts("tail", options.get("tail", ()))
        self.target = None if target is None else text("target", target)
        self.window = optional_whole("window", options.get("window"))
        self.rare = bool(options.get("rare"))
        self.distributions = bool(options.get("distributions"))
        self.controls = bool(options.get("controls", True))
        self.confidence = optional_real("confidence", options.get("confidence"))
