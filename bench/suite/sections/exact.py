"""Exact samples of general models: `corners` on lines and loops, and large product forms."""

from collections.abc import Iterator

from suite import models, process
from suite.meter import Meter
from suite.tables import GAVE_UP, number, steps, table, within


def _lines(meter: Meter) -> str:
    stored = {name: models.stored(name) for name in ("line-10", "loop-10")}
    long = {f"30 machines, buffers of 10, Erlang-{k}": models.production_line(30, 10, k) for k in (1, 2, 3)}
    rows = []
    for name, model in (stored | long).items():
        rate, time = meter.rate(model, "corners"), meter.coupling_time(model, "corners")
        if rate is None or time is None:
            rows.append([name, steps(time), "", GAVE_UP, within(None, low=50)])
            continue
        trajectory = meter.baseline("trajectory", model, 0.3)
        floor_step = trajectory.seconds / trajectory.steps
        multiple = 1 / (rate * time.mean * floor_step)
        judged = (within(multiple, high=15), number(rate))
        if name in long:
            judged = (number(multiple), within(rate, low=50))
        rows.append([name, steps(time), number(1e9 * floor_step), *judged])
    header = ["Model", "τ", "Floor, ns a step", "Multiple of the floor", "Samples a second"]
    return table("`corners`:", header, rows)


def _product_forms(meter: Meter) -> str:
    rows = []
    for name, general in (("Single exponential servers", False), ("1 to 4 servers, with phases", True)):
        model = models.shared_servers(20, 4, 20, general=general)
        count = 20_000 if meter.quick else 1_000_000
        command = meter.sample_command(model, count, "--method", "product-form")
        rate = count / process.run(command, keep_output=False).cpu_seconds
        rows.append([name, within(rate, low=100_000), number(meter.report("solve", model)[1].cpu_seconds)])
    caption = "A million samples of 20 queues and 4 classes of 20 customers, and their solution:"
    return table(caption, ["Queues", "Samples a second", "`solve`, seconds"], rows)


def measure(meter: Meter) -> Iterator[str]:
    yield _lines(meter)
    yield _product_forms(meter)
