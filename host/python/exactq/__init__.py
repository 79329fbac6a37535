"""Exact samples from the steady state of queueing networks.

model = exactq.load("network.toml")
rows = exactq.sample(model, 1e6, seed=1)
print(exactq.estimate(model, rel_error=0.01, prob="cpu >= 4"))
"""

from exactq import _core
from exactq._core import (
    BenchReport,
    ClassEstimate,
    CouplingReport,
    CouplingTime,
    DeviceBench,
    DeviceInfo,
    DeviceList,
    Diagram,
    Estimate,
    Inspection,
    Interval,
    MethodInspection,
    Model,
    Prediction,
    Progress,
    QueryEstimate,
    QueueEstimate,
    QueueInspection,
    RouterEstimate,
    RunInfo,
    Sweep,
    SweepPoint,
    Throughput,
    devices,
    state_space,
)
from exactq.errors import Error, ExactqWarning, InputError, Interrupted, LimitError, SystemFailure
from exactq.models import closed_network, load, loads, multiclass_network, open_network
from exactq.runs import bench, coupling, draw_diagram, estimate, inspect, merge, sample, stream, sweep

__version__ = _core.version()

__all__ = [
    "BenchReport",
    "ClassEstimate",
    "CouplingReport",
    "CouplingTime",
    "DeviceBench",
    "DeviceInfo",
    "DeviceList",
    "Diagram",
    "Error",
    "Estimate",
    "ExactqWarning",
    "InputError",
    "Inspection",
    "Interrupted",
    "Interval",
    "LimitError",
    "MethodInspection",
    "Model",
    "Prediction",
    "Progress",
    "QueryEstimate",
    "QueueEstimate",
    "QueueInspection",
    "RouterEstimate",
    "RunInfo",
    "Sweep",
    "SweepPoint",
    "SystemFailure",
    "Throughput",
    "bench",
    "closed_network",
    "coupling",
    "devices",
    "draw_diagram",
    "estimate",
    "inspect",
    "load",
    "loads",
    "merge",
    "multiclass_network",
    "open_network",
    "sample",
    "state_space",
    "stream",
    "sweep",
]
