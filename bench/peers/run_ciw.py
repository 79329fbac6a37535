"""Simulates a line that blocks after service with Ciw, and prints its mean lengths by batch, as JSON.

usage: run_ciw.py MODEL.toml HORIZON BATCHES
"""

import json
import sys
import time
import tomllib
from importlib import import_module
from pathlib import Path
from typing import Any

ciw = import_module("ciw")


def network_of(queues: list[dict[str, Any]]) -> Any:
    def service(queue: dict[str, Any]) -> Any:
        variability = queue.get("scv", 1)
        return ciw.dists.Gamma(shape=1 / variability, scale=variability / queue["rate"])

    def arrivals(queue: dict[str, Any]) -> Any:
        return ciw.dists.Exponential(rate=queue["arrivals"]) if queue.get("arrivals") else None

    return ciw.create_network(
        service_distributions=list(map(service, queues)),
        arrival_distributions=list(map(arrivals, queues)),
        number_of_servers=[1] * len(queues),
        queue_capacities=[queue["capacity"] - 1 for queue in queues],
        routing=[[float(queue["route"].get(to["name"], 0)) for to in queues] for queue in queues],
    )


def main() -> None:
    queues = tomllib.loads(Path(sys.argv[1]).read_text(encoding="utf-8"))["queue"]
    horizon, batches = float(sys.argv[2]), int(sys.argv[3])
    ciw.seed(1)
    simulation = ciw.Simulation(network_of(queues))
    start = time.process_time()
    simulation.simulate_until_max_time(horizon)
    seconds = time.process_time() - start
    span = horizon / batches
    lengths = [[0.0] * batches for _ in queues]
    for visit in simulation.get_all_records(only=["service"]):
        for batch in range(int(visit.arrival_date / span), min(int(visit.exit_date / span) + 1, batches)):
            stay = min(visit.exit_date, (batch + 1) * span) - max(visit.arrival_date, batch * span)
            lengths[visit.node - 1][batch] += stay / span
    print(json.dumps({"seconds": seconds, "lengths": lengths}))


if __name__ == "__main__":
    main()
