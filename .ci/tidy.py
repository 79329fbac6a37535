#!/usr/bin/env python3
"""Runs clang-tidy on what build/ compiles: .ci/tidy.py [FOLDER...]

Nine tenths of clang-tidy's time on a file would go on parsing the standard library, so that is
precompiled. The build's commands are cut down to the flags that clang and this header both accept.
"""

import json
import os
import re
import shlex
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from functools import cache
from pathlib import Path

CHECKOUT = Path(__file__).resolve().parent.parent
BUILD = CHECKOUT / "build"
SCRATCH = BUILD / "tidy"
STANDARD = "-std=gnu++20"

PRODUCT_HEADERS = ("bits/stdc++.h", "fmt/format.h")
TEST_HEADERS = (*PRODUCT_HEADERS, "gmock/gmock.h")


@dataclass(frozen=True)
class Unit:
    file: Path
    command: list[str]

    @property
    def sources(self) -> list[Path]:
        """The file itself, or those that CMake gathered in it."""
        if self.file.parent.name != "Unity":
            return [self.file]
        return [Path(name) for name in re.findall(r'#include "(.+)"', self.file.read_text())]


def preprocessor_flags(command: list[str]) -> list[str]:
    flags = []
    words = iter(command)
    for word in words:
        if word == "--options-file":
            flags += preprocessor_flags(shlex.split((BUILD / next(words)).read_text()))
        elif word == "-isystem":
            flags += [word, next(words)]
        elif word.startswith("-isystem="):
            flags += word.split("=", 1)
        elif word.startswith(("-I", "-D")) and word != "-DNDEBUG":
            flags.append(word)
    return flags


@cache
def precompiled(headers: tuple[str, ...]) -> Path:
    source = SCRATCH / f"{Path(headers[-1]).stem}.hpp"
    source.write_text("".join(f"#include <{header}>\n" for header in headers))
    output = source.with_suffix(".pch")
    subprocess.run(["clang++-22", STANDARD, "-fpch-instantiate-templates", source, "-o", output], check=True)
    return output


def cuda_flags(command: list[str]) -> list[str]:
    toolkit = Path(command[command.index("-isystem") + 1]).parent
    return [
        *("-xcuda", "--cuda-host-only", "-nocudalib", "-Wno-unknown-cuda-version", "--cuda-gpu-arch=sm_80"),
        *(f"--cuda-path={toolkit}", "-isystem", f"{toolkit}/include/cccl"),
    ]


def tidy_command(unit: Unit) -> list[str]:
    flags = preprocessor_flags(unit.command)
    if unit.file.suffix == ".cu":
        flags += cuda_flags(flags)
    else:
        is_test = any(source.stem.endswith("_test") for source in unit.sources)
        flags += ["-include-pch", str(precompiled(TEST_HEADERS if is_test else PRODUCT_HEADERS))]
    # The files in which CMake gathers sources include .cpp files by design.
    checks = [] if unit.sources == [unit.file] else ["--checks=-bugprone-suspicious-include"]
    return ["clang-tidy-22", "--quiet", *checks, str(unit.file), "--", STANDARD, *flags]


def passes(command: list[str]) -> bool:
    result = subprocess.run(command, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True, check=False)
    if result.returncode != 0:
        print(result.stdout, flush=True)
    return result.returncode == 0


def main(arguments: list[str]) -> int:
    folders = [Path(name).resolve() for name in arguments] or [CHECKOUT]
    entries = json.loads((BUILD / "compile_commands.json").read_text())
    units = {entry["file"]: Unit(Path(entry["file"]), shlex.split(entry["command"])) for entry in entries}

    def is_wanted(source: Path) -> bool:
        return not source.is_relative_to(BUILD) and any(map(source.is_relative_to, folders))

    SCRATCH.mkdir(exist_ok=True)
    commands = [tidy_command(unit) for unit in units.values() if any(map(is_wanted, unit.sources))]
    with ThreadPoolExecutor(int(os.environ.get("JOBS", len(os.sched_getaffinity(0))))) as pool:
        failures = list(pool.map(passes, commands)).count(False)
    print(f"clang-tidy: {len(commands)} translation units, {failures} with findings")
    return 1 if failures or not commands else 0


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
