"""Every method that applies to each model, and how well `auto` chooses."""

from collections.abc import Iterator, Sequence

from suite import models
from suite.meter import Meter
from suite.tables import code, number, ratio, table, within


def _family(meter: Meter, kind: str, names: Sequence[str]) -> str:
    rates = {}
    for name in names:
        model = models.stored(name)
        rates[name] = {method: meter.rate(model, method) for method in meter.methods(model)}
    columns = list(dict.fromkeys(method for row in rates.values() for method in row))
    rows = []
    for name, row in rates.items():
        chosen = meter.inspect(models.stored(name))["method"]
        best = max(filter(None, row.values()), default=None)
        cells = [number(row[method]) if method in row else "" for method in columns]
        rows.append([name, *cells, f"`{chosen}`", within(ratio(best, row[chosen]), high=1.5)])
    header = ["Model", *code(columns), "`auto` picks", "Best / `auto`"]
    return table(f"{kind} networks, samples a second:", header, rows)


def measure(meter: Meter) -> Iterator[str]:
    yield _family(meter, "Closed", models.CLOSED)
    yield _family(meter, "Open", models.OPEN)
    yield _family(meter, "Multiclass", models.MULTICLASS)
