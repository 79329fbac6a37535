"""The methods of the native classes that are better written in Python."""

from __future__ import annotations

import contextlib
import json
import tomllib
import warnings
from collections.abc import Iterator
from typing import TYPE_CHECKING, Any, TypeAlias

from exactq._arguments import texts as texts
from exactq._core import (
    BenchReport,
    CheckReport,
    CouplingReport,
    DeviceList,
    Diagram,
    Estimate,
    Inspection,
    Model,
    QueueEstimate,
    Sweep,
    found_text,
    interval_rows,
)
from exactq._notebook import plot as plot
from exactq._notebook import show as show
from exactq._notebook import show_model as show_model
from exactq.errors import ExactqWarning

if TYPE_CHECKING:
    import pandas

Report: TypeAlias = Estimate | Sweep | Inspection | CouplingReport | BenchReport | CheckReport | DeviceList
Row: TypeAlias = dict[str, Any]


def _fields(record: object) -> Row:
    members = vars(type(record)).items()
    return {name: getattr(record, name) for name, member in members if isinstance(member, property)}


def describe(record: object) -> str:
    fields = ", ".join(f"{name}={value!r}" for name, value in _fields(record).items())
    return f"{type(record).__name__}({fields})"


def describe_model(model: Model) -> str:
    counts = {
        "queues": len(model.queues),
        "classes": len(model.classes) or None,
        "customers": model.customers,
    }
    known = ", ".join(f"{name}={count}" for name, count in counts.items() if count is not None)
    return f"<exactq.Model: {model.kind}, {known}>"


def describe_diagram(diagram: Diagram) -> str:
    sizes = f"queues={len(diagram.capacities)}, customers={diagram.customers}, arcs={len(diagram.arcs())}"
    return f"<exactq.Diagram: {sizes}>"


def from_toml(model: Model) -> Row:
    return tomllib.loads(model.to_toml())


def from_json(report: Report) -> Any:
    return json.loads(report.to_json())


def find_queue(estimate: Estimate, name: str) -> QueueEstimate:
    queues = {queue.name: queue for queue in estimate.queues}
    if name not in queues:
        raise KeyError(f"no queue is named {name!r}; the queues are {', '.join(queues)}")
    return queues[name]


def _intervals(estimate: Estimate) -> Iterator[Row]:
    """The rows of `to_csv`, with names as they are and infinite bounds kept."""
    for found in interval_rows(estimate):
        yield dict(zip(("name", "class", "metric", "value", "low", "high"), found, strict=True))
    for caveat in estimate.caveats:
        warnings.warn(f"approximate: {caveat}", ExactqWarning, stacklevel=4)
    for note in estimate.notes:
        warnings.warn(note, ExactqWarning, stacklevel=4)
    for query in estimate.estimates:
        if query.note:  # The rows have no place for it.
            warnings.warn(f"{query.expression}: {query.note}", ExactqWarning, stacklevel=4)


def _number_or_text(value: str) -> float | str:
    for number in (int, float):
        with contextlib.suppress(ValueError):
            return number(value)
    return value


def found_value(sweep: Sweep) -> float | str | None:
    text = found_text(sweep)
    return None if text is None else _number_or_text(text)


def _rows(report: Report) -> Any:
    if isinstance(report, Estimate):
        return list(_intervals(report))
    if isinstance(report, Sweep):
        for point in report.points:
            if point.error:
                warnings.warn(f"{report.key}={point.value}: {point.error}", ExactqWarning, stacklevel=3)
        return [
            {report.key: _number_or_text(point.value), **row}
            for point in report.points
            if point.estimate
            for row in _intervals(point.estimate)
        ]
    tables = {Inspection: "queues", CouplingReport: "methods", CheckReport: "results"}
    return from_json(report)[tables.get(type(report), "devices")]


def to_frame(report: Report) -> pandas.DataFrame:
    try:
        import pandas
    except ModuleNotFoundError as error:
        raise ModuleNotFoundError("to_pandas needs pandas: pip install pandas", name="pandas") from error
    return pandas.DataFrame(_rows(report))
