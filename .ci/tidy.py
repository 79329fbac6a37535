#!/usr/bin/env python3
"""Runs clang-tidy on what build/ compiles: .ci/tidy.py [PATH...]

Nine tenths of clang-tidy's time on a file goes on parsing the standard library. So the files of a
target are read as one translation unit, which is halved whenever their private names clash.
"""

import json
import os
import re
import shlex
import subprocess
import sys
import tempfile
from collections import defaultdict
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

CHECKOUT = Path(__file__).resolve().parent.parent
BUILD = CHECKOUT / "build"

Flags = tuple[str, ...]


def preprocessor_flags(command: list[str]) -> Flags:
    flags: list[str] = []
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
    return tuple(flags)


def cuda_flags(flags: Flags) -> Flags:
    headers = next(Path(flag) for flag in flags if (Path(flag) / "cuda_runtime.h").exists())
    toolkit = next(folder for folder in headers.parents if (folder / "bin/nvcc").exists())
    return (
        *("-xcuda", "--cuda-host-only", "-nocudalib", "--cuda-gpu-arch=sm_80", f"--cuda-path={toolkit}"),
        *("-Wno-unknown-cuda-version", "-isystem", f"{headers}/cccl"),
    )


def find_units(wanted: list[Path]) -> list[tuple[list[Path], Flags]]:
    units: dict[tuple[str, Flags], list[Path]] = defaultdict(list)
    for entry in json.loads((BUILD / "compile_commands.json").read_text()):
        file, command = Path(entry["file"]), shlex.split(entry["command"])
        flags = preprocessor_flags(command)
        if file.suffix == ".cu":
            flags += cuda_flags(flags)
        sources, unit = [file], command[command.index("-o") + 1].partition(".dir/")[0]
        if file.parent.name == "Unity":
            sources, unit = list(map(Path, re.findall(r'#include "(.+)"', file.read_text()))), str(file)
        elif "hwy/foreach_target.h" in file.read_text():
            unit = str(file)  # It includes itself, once for each instruction set.
        for source in sources:
            if not source.is_relative_to(BUILD) and any(map(source.is_relative_to, wanted)):
                units[unit, flags].append(source)
    return [(sources, flags) for (_, flags), sources in units.items()]


def findings(sources: list[Path], flags: Flags) -> str:
    with tempfile.NamedTemporaryFile("w", suffix=".cpp", dir=BUILD) as unit:
        unit.writelines(f'#include "{file}"  // NOLINT(bugprone-suspicious-include)\n' for file in sources)
        unit.flush()
        main_file = unit.name if len(sources) > 1 else str(sources[0])
        command = ["clang-tidy-22", "--quiet", f"--config-file={CHECKOUT}/.clang-tidy", main_file]
        result = subprocess.run([*command, "--", "-std=gnu++20", *flags], capture_output=True, text=True)
    if "clang-diagnostic-error" in result.stdout and len(sources) > 1:
        half = len(sources) // 2
        return findings(sources[:half], flags) + findings(sources[half:], flags)
    return f"{result.stdout}{result.stderr}clang-tidy failed on {sources[0]}\n" if result.returncode else ""


def main(arguments: list[str]) -> int:
    units = find_units([Path(name).resolve() for name in arguments] or [CHECKOUT])
    failures = 0
    with ThreadPoolExecutor(len(os.sched_getaffinity(0))) as pool:
        for report in pool.map(lambda unit: findings(*unit), units):
            print(report, end="", flush=True)
            failures += bool(report)
    files = sum(len(sources) for sources, _ in units)
    print(f"clang-tidy: {files} files in {len(units)} units, of which {failures} failed")
    return 1 if failures or not units else 0


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
