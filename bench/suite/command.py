"""The command line of bench/run."""

import argparse
import sys
import time
from pathlib import Path

from suite import machine, page
from suite.meter import Meter
from suite.process import Failure
from suite.sections import SECTIONS, UNPUBLISHED
from suite.tables import MISSED

CHECKOUT = Path(__file__).resolve().parents[2]


def _parse() -> argparse.Namespace:
    parser = argparse.ArgumentParser(
        prog="bench/run",
        description="Measures exactq and prints Markdown. "
        "A missed target is marked; only a failure exits with 1.",
    )
    parser.add_argument(
        "sections", nargs="*", metavar="SECTION", help=f"any of {', '.join(SECTIONS)}; default all"
    )
    mode = parser.add_mutually_exclusive_group()
    mode.add_argument("--write", action="store_true", help="also replace the figures under docs/")
    mode.add_argument("--quick", action="store_true", help="check that the suite runs; the figures are rough")
    parser.add_argument(
        "--build", type=Path, metavar="DIR", help="measure this finished build, not a fresh build/"
    )
    arguments = parser.parse_args()
    for name in arguments.sections:
        if name not in SECTIONS:
            parser.error(f"no section '{name}'; choose from {', '.join(SECTIONS)}")
    return arguments


def _run_section(name: str, meter: Meter, hardware: str, write: bool) -> None:
    start = time.perf_counter()
    paragraphs = [*SECTIONS[name](meter), f"<sub>`bench/run {name}` on {hardware}.</sub>"]
    body = "\n\n".join(paragraphs)
    print(f"## {name}\n\n{body}\n", flush=True)
    if write and name not in UNPUBLISHED:
        document = CHECKOUT / "docs" / ("gpu.md" if name in ("gpu", "scheduling") else "performance.md")
        page.replace_block(document, name, paragraphs)
    print(f"{name}: {time.perf_counter() - start:.0f} s, {body.count(MISSED)} missed", file=sys.stderr)


def main() -> int:
    arguments = _parse()
    meter = Meter((arguments.build or CHECKOUT / "build").resolve(), arguments.quick)
    try:
        if not arguments.build:
            machine.build(CHECKOUT, meter.build)
        hardware = machine.describe(meter.build)
    except (Failure, OSError) as error:
        print(f"bench/run: {error}", file=sys.stderr)
        return 1
    status = 0
    for name in arguments.sections or SECTIONS:
        try:
            _run_section(name, meter, hardware, arguments.write)
        except (Failure, OSError) as error:
            print(f"bench/run: section {name} failed: {error}", file=sys.stderr)
            status = 1
    return status
