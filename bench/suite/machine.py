"""Builds the programs, and describes what they run on."""

import json
import re
import subprocess
import sys
from pathlib import Path

from suite import process


def build(checkout: Path, folder: Path) -> None:
    configure: list[str | Path] = ["cmake", "-S", checkout, "-B", folder, "-DEXACTQ_BUILD_BENCH=ON"]
    compile_all: list[str | Path] = [
        "cmake",
        "--build",
        folder,
        "--target",
        "bench_programs",
        "--parallel",
        "2",
    ]
    for command in (configure, compile_all):
        if subprocess.run(command, stdout=sys.stderr, check=False).returncode != 0:
            raise process.Failure("the build failed; tools/run installs what it needs")


def cached(folder: Path, variable: str) -> str:
    found = re.search(rf"^{variable}:\w+=(.*)$", (folder / "CMakeCache.txt").read_text(), re.MULTILINE)
    if not found:
        raise process.Failure(f"{folder} has no {variable}; is it a build of exactq?")
    return found[1]


def describe(folder: Path) -> str:
    cpu = json.loads(process.run([folder / "exactq", "devices", "--json"]).output)["devices"][0]
    compiler = process.run([cached(folder, "CMAKE_CXX_COMPILER"), "--version"]).output.splitlines()[0]
    return (
        f"{cpu['name']}, {cpu['processors']} cores, {cpu['features']}; "
        f"{cached(folder, 'CMAKE_BUILD_TYPE')} build by {compiler}"
    )
