# The native module, built from the C++ files of host/python. include/exactq explains each field.

from collections.abc import Callable, Iterable, Sequence
from typing import Any, ClassVar, Final, Literal, TypeAlias, overload, type_check_only

import numpy as np
import pandas
from numpy.typing import NDArray

from exactq._arguments import EstimateSettings, RunSettings
from exactq._notebook import Picture

_Rows: TypeAlias = NDArray[np.int32]
_WeightedRows: TypeAlias = NDArray[np.int64]
_Kind: TypeAlias = Literal["closed", "open", "multiclass"]
_Capacities: TypeAlias = Sequence[float] | NDArray[Any]

class Model:
    kind: Final[_Kind]
    customers: Final[int | None]
    queues: Final[list[str]]
    classes: Final[list[str]]
    joins: Final[list[str]]
    regions: Final[list[str]]
    columns: Final[list[str]]
    warnings: Final[list[str]]
    def to_toml(self) -> str: ...
    def to_dict(self) -> dict[str, Any]: ...
    def __eq__(self, other: object, /) -> bool: ...
    def __hash__(self) -> int: ...

@type_check_only
class _Run:
    method: Final[str]
    device: Final[str]
    seed: Final[int]
    lag: Final[int | None]
    warm_up: Final[int | None]

class RunInfo(_Run): ...

class Progress:
    done: Final[int]
    total: Final[int | None]
    seconds: Final[float]
    rel_error: Final[float | None]

@type_check_only
class _Report:
    def to_text(self) -> str: ...
    def to_json(self) -> str: ...
    def to_dict(self) -> dict[str, Any]: ...
    def to_pandas(self) -> pandas.DataFrame: ...

class Interval:
    value: Final[float]
    low: Final[float]
    high: Final[float]
    def __float__(self) -> float: ...

@type_check_only
class _Metrics:
    name: Final[str]
    length: Final[Interval]
    utilization: Final[Interval]
    throughput: Final[Interval]
    response_time: Final[Interval]
    waiting: Final[Interval | None]
    waiting_time: Final[Interval | None]
    visit_rate: Final[Interval | None]
    visit_time: Final[Interval | None]
    blocked: Final[Interval | None]
    abandon_rate: Final[Interval | None]

class Bin:
    first: Final[int]
    last: Final[int | None]
    probability: Final[Interval]

class ClassEstimate(_Metrics): ...

class QueueEstimate(_Metrics):
    full: Final[Interval]
    loss_rate: Final[Interval]
    classes: Final[list[ClassEstimate]]
    distribution: Final[list[Interval]]
    bins: Final[list[Bin]]

class RouterEstimate:
    name: Final[str]
    loss_rate: Final[Interval]

class JoinEstimate:
    name: Final[str]
    length: Final[Interval]

class RegionEstimate:
    name: Final[str]
    length: Final[Interval]
    loss_rate: Final[Interval]

@type_check_only
class _NetworkMetrics:
    customers: Final[Interval]
    throughput: Final[Interval]
    response_time: Final[Interval]
    loss_rate: Final[Interval]

class NetworkEstimate(_NetworkMetrics):
    name: Final[str]

class SystemEstimate(_NetworkMetrics):
    classes: Final[list[NetworkEstimate]]

class QueryEstimate:
    kind: Final[Literal["probability", "mean", "quantile"]]
    expression: Final[str]
    value: Final[float]
    low: Final[float]
    high: Final[float]
    note: Final[str]

@type_check_only
class _Figures(_Report):
    def to_csv(self) -> str: ...
    def to_html(self) -> str: ...
    def to_svg(self, *, metrics: str | Iterable[str] = (), log: bool = False) -> str: ...
    def plot(self, *, metrics: str | Iterable[str] = (), log: bool = False) -> Picture: ...

class Estimate(_Figures, _Run):
    first: Final[int]
    samples: Final[int]
    window: Final[int]
    confidence: Final[float]
    seconds: Final[float]
    stopped_by: Final[Literal["samples", "relative_error", "time", "interrupted", "solved", "target"]]
    guarantee: Final[Literal["solved", "exact", "unbiased", "approximate"]]
    caveats: Final[list[str]]
    controls: Final[int]
    corrected: Final[float | None]
    states: Final[int | None]
    notes: Final[list[str]]
    queues: Final[list[QueueEstimate]]
    routers: Final[list[RouterEstimate]]
    joins: Final[list[JoinEstimate]]
    regions: Final[list[RegionEstimate]]
    system: Final[SystemEstimate | None]
    estimates: Final[list[QueryEstimate]]
    gaps: Final[list[range]]
    def queue(self, name: str) -> QueueEstimate: ...

class SweepPoint:
    value: Final[str]
    estimate: Final[Estimate | None]
    error: Final[str | None]

class Sweep(_Figures):
    key: Final[str]
    interrupted: Final[bool]
    caveats: Final[list[str]]
    points: Final[list[SweepPoint]]
    target: Final[str | None]
    found: Final[int | float | str | None]
    certain: Final[bool | None]
    skipped: Final[int]

class Prediction:
    name: Final[str]
    method: Final[str]
    steps: Final[float]
    exact: Final[bool]
    proved: Final[bool]
    note: Final[str]

class QueueInspection:
    name: Final[str]
    flow: Final[float | None]
    stable: Final[bool | None]
    load: Final[float | None]

class MethodInspection:
    method: Final[str]
    bytes: Final[float]

class RuledOut:
    method: Final[str]
    reason: Final[str]

class Inspection(_Report):
    kind: Final[_Kind]
    states: Final[str]
    arcs: Final[float | None]
    events: Final[int]
    event_rate: Final[float]
    queues: Final[list[QueueInspection]]
    method: Final[str]
    reason: Final[str]
    methods: Final[list[MethodInspection]]
    ruled_out: Final[list[RuledOut]]
    features: Final[list[str]]
    caveats: Final[list[str]]
    hyper_stable: Final[bool | None]
    predictions: Final[list[Prediction]]

class CouplingTime:
    method: Final[str]
    mean: Final[float]
    low: Final[float]
    high: Final[float]
    shortest: Final[int]
    longest: Final[int]
    skipped: Final[str]

class CouplingReport(_Report, _Run):
    samples: Final[int]
    methods: Final[list[CouplingTime]]
    predictions: Final[list[Prediction]]
    def to_svg(self) -> str: ...

class DeviceInfo:
    id: Final[str]
    name: Final[str]
    features: Final[str]
    processors: Final[int]
    memory: Final[int]
    is_virtual: Final[bool]

class DeviceList(_Report):
    devices: Final[list[DeviceInfo]]
    no_gpu_reason: Final[str]

class CheckResult:
    device: Final[str]
    name: Final[str]
    replicas: Final[int]
    problem: Final[str]

class CheckReport(_Report):
    passed: Final[bool]
    version: Final[str]
    cuda: Final[str]
    seed: Final[int]
    devices: Final[list[DeviceInfo]]
    results: Final[list[CheckResult]]

class Throughput:
    samples_per_second: Final[float]
    slowest: Final[float]
    fastest: Final[float]
    events_per_second: Final[float]
    speedup: Final[float]
    kernel_seconds: Final[float]
    transfer_seconds: Final[float]

class DeviceBench:
    device: Final[DeviceInfo]
    samples: Final[int]
    compared: Final[int]
    agrees: Final[bool]
    throughput: Final[Throughput | None]

class BenchReport(_Report):
    method: Final[str]
    seed: Final[int]
    threads: Final[int]
    repeats: Final[int]
    devices: Final[list[DeviceBench]]
    no_gpu_reason: Final[str]
    def to_svg(self) -> str: ...

class Diagram:
    capacities: Final[list[int]]
    customers: Final[int]
    collapsed: Final[bool]
    __hash__: ClassVar[None]  # type: ignore[assignment]
    def __init__(self, capacities: _Capacities, customers: int) -> None: ...
    @staticmethod
    def from_model(model: Model) -> Diagram: ...
    @staticmethod
    def from_states(
        capacities: _Capacities, customers: int, states: Sequence[Sequence[int]] | NDArray[np.integer[Any]]
    ) -> Diagram: ...
    def arcs(self) -> _Rows: ...
    def path_count(self) -> int: ...
    def states(self, limit: int = ...) -> _Rows: ...
    def transition(self, source: int, target: int, server: int = 1) -> Diagram: ...
    def gap_free_hull(self) -> Diagram: ...
    def to_svg(self, names: Sequence[str] = ()) -> str: ...
    def __eq__(self, other: object, /) -> bool: ...

def state_space(capacities: _Capacities, customers: int, limit: int = ...) -> _Rows: ...
def devices() -> DeviceList: ...
def version() -> str: ...

# What models.py and runs.py are made of.

class Queue: ...

def make_queue(
    name: str,
    service: Sequence[tuple[float, Sequence[tuple[int, float]]]],
    servers: float,
    capacity: float,
    arrivals: float,
    when_full: str,
    discipline: str,
    /,
) -> Queue: ...
def make_model(queues: list[Queue], customers: int | None, classes: list[tuple[str, int]]) -> Model: ...
def without_lines(model: Model, warnings: list[str], /) -> Model: ...
def interval_rows(estimate: Estimate, /) -> list[tuple[str, str, str, float, float, float]]: ...
def found_text(sweep: Sweep, /) -> str | None: ...
def draw_network(model: Model, /) -> str: ...
def load_model(path: str, settings: list[str], /) -> Model: ...
def parse_model(text: bytes, settings: list[str], /) -> Model: ...
def reread(model: Model, settings: list[str], /) -> Model: ...
def sample(model: Model, n: int, settings: RunSettings, /) -> _Rows: ...
def sample_weighted(model: Model, n: int, settings: RunSettings, /) -> _WeightedRows: ...
def stream(
    model: Model, n: int, sink: Callable[[NDArray[Any]], object], weighted: bool, settings: RunSettings, /
) -> RunInfo: ...
def estimate(model: Model, goals: EstimateSettings, settings: RunSettings, /) -> Estimate: ...
def sweep(model: Model, setting: str, goals: EstimateSettings, settings: RunSettings, /) -> Sweep: ...
@overload
def solve(model: Model, setting: None, goals: EstimateSettings, settings: RunSettings) -> Estimate: ...
@overload
def solve(model: Model, setting: str, goals: EstimateSettings, settings: RunSettings) -> Sweep: ...
def coupling(model: Model, n: int, settings: RunSettings, /) -> CouplingReport: ...
def bench(
    model: Model, n: int | None, time: float | None, repeats: int | None, settings: RunSettings
) -> BenchReport: ...
def check(settings: RunSettings, /) -> CheckReport: ...
def read_bytes(name: str, text: str, /) -> int: ...
def inspect(model: Model, /) -> Inspection: ...
def merge(
    folders: list[str], confidence: float, warn: Callable[[str], None], /
) -> Estimate | _Rows | _WeightedRows: ...
def draw_diagram(model: Model, seed: int, after: int | None, animate: bool) -> str: ...
