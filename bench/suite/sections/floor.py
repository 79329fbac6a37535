"""The cost of a sample, in plain trajectories as long as its coupling time."""

from collections.abc import Iterator

from suite import models
from suite.meter import Meter
from suite.tables import GAVE_UP, number, steps, table, within

# The methods that can be the fastest to couple, by preference where `auto` takes a product form.
COUPLING_METHODS = ("implication", "dominated", "cascade", "diagram")

# The trajectory is checked against `envelope`, which needs capacities. These are never reached.
STAND_IN_CAPACITY = {"circular-98": 2000, "rare-10-open": 200}

# The targets that are not 5.
MULTIPLES = {"sparse-200": 12, "multi-longest": 25}


def measure(meter: Meter) -> Iterator[str]:
    rows = []
    for name in (*models.CLOSED, *models.OPEN, *models.MULTICLASS):
        model = models.stored(name)
        method = meter.inspect(model)["method"]
        if method == "product-form":
            method = next(other for other in COUPLING_METHODS if other in meter.methods(model))
        rate, time = meter.rate(model, method), meter.coupling_time(model, method)
        if rate is None or time is None:
            rows.append([name, f"`{method}`", steps(time), "", "", GAVE_UP])
            continue
        if name in STAND_IN_CAPACITY:
            model = model.with_every_queue("capacity", STAND_IN_CAPACITY[name])
        trajectory = meter.baseline("trajectory", model, 0.3)
        floor_step, our_step = trajectory.seconds / trajectory.steps, 1 / (rate * time.mean)
        multiple = within(our_step / floor_step, high=MULTIPLES.get(name, 5))
        rows.append(
            [name, f"`{method}`", steps(time), number(1e9 * floor_step), number(1e9 * our_step), multiple]
        )
    header = ["Model", "Method", "τ", "Floor, ns a step", "Sample / τ, ns", "Multiple of the floor"]
    yield table("The cost of a sample, for each step that it takes to couple:", header, rows)
