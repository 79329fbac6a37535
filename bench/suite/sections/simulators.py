"""The time to a given precision of the mean lengths, against other simulators."""

from collections.abc import Iterator

from suite import models, peers
from suite.meter import Meter
from suite.process import Failure
from suite.tables import number, table, within

SECONDS = 10
SERVICES_A_SECOND = 1_000_000
CIW_HORIZON_A_SECOND = 1500

# Model, method, peer, and how many times sooner exactq should be.
CONTESTS = (
    ("open-8", "auto", "LINE", 1000),
    ("acyclic-4", "auto", "LINE", 1000),
    ("circular-80", "auto", "LINE", 1000),
    ("shop-10", "pairs", "LINE", 60),
    ("shop-25", "pairs", "LINE", 60),
    ("tiers-50", "pairs", "LINE", 60),
    ("line-10", "pairs", "Ciw", 1000),
)


def _own_lengths(meter: Meter, model: models.Model, method: str) -> peers.Lengths:
    options = ("--method", method, "--time", max(meter.seconds(SECONDS), 4), "--threads", 1)
    report, finished = meter.report("estimate", model, *options)
    lengths = [(queue.get("classes") or [queue])[0]["length"] for queue in report["queues"]]
    half_widths = [(length["high"] - length["low"]) / 2 for length in lengths]
    return peers.Lengths([length["value"] for length in lengths], half_widths, finished.cpu_seconds)


def measure(meter: Meter) -> Iterator[str]:
    rows = []
    for name, method, peer, target in CONTESTS:
        model, seconds = models.stored(name), meter.seconds(SECONDS)
        if peer == "LINE":
            theirs = peers.run_line(meter.build, model, int(seconds * SERVICES_A_SECOND))
        else:
            theirs = peers.run_ciw(meter.build, model, seconds * CIW_HORIZON_A_SECOND)
        ours = _own_lengths(meter, model, method)
        if not meter.quick and not ours.agrees_with(theirs):
            raise Failure(f"{peer} finds {theirs.means} on {name}, and exactq {ours.means}")
        rows.append(
            [name, peer, number(theirs.cost), number(ours.cost), within(theirs.cost / ours.cost, low=target)]
        )
    caption = (
        "Processor seconds for ±1% of a mean length, averaged over the queues. They are scaled from runs of "
        f"about {SECONDS} s on one core, pilot included, so the ratios are for runs that long: a run of "
        "under a second is mostly fixed costs, and gains less. Where there are classes, the length is the "
        "first one's."
    )
    yield table(caption, ["Model", "Simulator", "Its seconds", "exactq's", "Times sooner"], rows)
