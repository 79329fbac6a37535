"""The findings of the coupling-time and Jackson-network papers."""

from collections.abc import Iterator

from suite import models, process
from suite.meter import Meter
from suite.models import Model
from suite.tables import judge, mean, number, ratio, steps, table, within


def _prediction(meter: Meter, model: Model, name: str) -> float:
    for prediction in meter.inspect(model)["predictions"]:
        if name in prediction["name"]:
            return float(prediction["steps"])
    raise process.Failure(f"inspect gives no '{name}' for {model}")


def _single_queue(meter: Meter) -> str:
    rows = []
    for capacity, share in ((10, 0.1), (10, 0.3), (10, 0.45), (10, 0.5), (10, 0.7), (20, 0.5), (20, 0.7)):
        model = models.stored("mm1c").with_settings(
            f"q.capacity={capacity}", f"q.arrivals={share}", f"q.rate={1 - share}"
        )
        time, exact = meter.coupling_time(model, "envelope"), _prediction(meter, model, "exact mean")
        agrees = time is not None and abs(time.mean - exact) <= 2 * time.half_width
        rows.append([capacity, share, judge(steps(time), agrees), f"{exact:.1f}"])
    caption = "Steps for M/M/1/C to couple, beside the exact mean:"
    return table(caption, ["C", "λ / (λ + μ)", "Measured", "Exact"], rows)


def _acyclic(meter: Meter) -> str:
    rows = []
    for capacity in (1, 2, 3, 5, 10, 15, 20):
        sized = models.stored("acyclic-4").with_every_queue("capacity", capacity)
        variants = [sized.with_settings(f"q3.rate={rate}") for rate in (0.2, 0.4, 0.6)]
        times = [meter.coupling_time(model, "envelope") for model in variants]
        bound = _prediction(meter, variants[-1], "acyclic bound")
        rows.append(
            [capacity, *map(steps, times), number(bound), within(ratio(bound, mean(times[-1])), 1, 1.3)]
        )
    caption = (
        "Steps for `envelope` to couple on acyclic-4, by the last queue's rate λ₅. The bound needs every "
        "queue stable, so it is for λ₅ = 0.6, where the paper finds it within a factor of 1.3."
    )
    return table(caption, ["Capacity", "λ₅ = 0.2", "λ₅ = 0.4", "λ₅ = 0.6", "Bound", "Bound / measured"], rows)


def _capacities(meter: Meter) -> str:
    methods = ("envelope", "dominated")
    rows: list[list[object]] = []
    means = []
    for capacity in (50, 150, 300, 600):
        model = models.stored("circular-80").with_every_queue("capacity", capacity)
        times = [meter.coupling_time(model, method) for method in methods]
        means.append([mean(time) for time in times])
        rows.append(
            [capacity, *map(steps, times), *(number(meter.rate(model, method)) for method in methods)]
        )
    envelope_growth, dominated_growth = map(ratio, means[-1], means[0])
    rows.append(["600 / 50", within(envelope_growth, 8, 14), within(dominated_growth, 0.9, 1.1), "", ""])
    header = [
        "Capacity",
        "`envelope` steps",
        "`dominated` steps",
        "`envelope` samples/s",
        "`dominated` samples/s",
    ]
    return table(
        "circular-80: the cost of `envelope` grows with capacity, and that of `dominated` does not.",
        header,
        rows,
    )


def _loads(meter: Meter) -> str:
    rows = []
    for load in (0.5, 0.8, 0.9, 0.98, 0.99):
        model = models.stored("circular-98").with_every_queue("arrivals", load / 2)
        time, bound = meter.coupling_time(model, "dominated"), _prediction(meter, model, "bounding-process")
        command = meter.sample_command(model, 50 if meter.quick else 1000, "--method", "dominated")
        memory = within(process.run(command, keep_output=False, watch_memory=True).peak_bytes / 1e6, high=200)
        rows.append([load, steps(time), number(bound), number(ratio(bound, mean(time))), memory])
    caption = (
        "`dominated` on the unlimited circle, for which the paper conjectures the bound of its Theorem 2."
    )
    return table(caption, ["Load", "Steps", "Bound", "Bound / measured", "Peak MB"], rows)


def measure(meter: Meter) -> Iterator[str]:
    yield _single_queue(meter)
    yield _acyclic(meter)
    yield _capacities(meter)
    yield _loads(meter)
