"""A section yields Markdown paragraphs for the block under docs/ that has its name."""

from collections.abc import Callable, Iterator

from suite.meter import Meter
from suite.sections import (
    baselines,
    controls,
    coupling,
    diagrams,
    exact,
    floor,
    gpu,
    large,
    multiclass,
    open_networks,
    pairs,
    rare,
    scaling,
    scheduling,
    simulators,
    solve,
    throughput,
    trust,
    vectors,
    windows,
)

SECTIONS: dict[str, Callable[[Meter], Iterator[str]]] = {
    "throughput": throughput.measure,
    "baselines": baselines.measure,
    "floor": floor.measure,
    "coupling": coupling.measure,
    "diagrams": diagrams.measure,
    "open": open_networks.measure,
    "multiclass": multiclass.measure,
    "exact": exact.measure,
    "windows": windows.measure,
    "controls": controls.measure,
    "vectors": vectors.measure,
    "pairs": pairs.measure,
    "simulators": simulators.measure,
    "rare": rare.measure,
    "trust": trust.measure,
    "solve": solve.measure,
    "scaling": scaling.measure,
    "large": large.measure,
    "gpu": gpu.measure,
    "scheduling": scheduling.measure,
}

# These only guard against a loss of speed, and have no block.
UNPUBLISHED = {"diagrams"}
