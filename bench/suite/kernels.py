"""What the CUDA kernels need: registers from ptxas, and work counted on the virtual GPU."""

import json
import operator
import re
import shlex
import subprocess
import tempfile
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import astuple, dataclass
from pathlib import Path

from suite import process

# By architecture, the PTX that the default build gives it.
PTX_OF = {75: 75, 80: 80, 89: 80, 90: 80}
# Rounds double from so many steps.
FIRST_HORIZON = 32


def label(demangled: str) -> str:
    """A kernel's name without namespaces, parameters or lane types; for CUB's, without any template."""
    name = re.sub(r"^void |\(anonymous namespace\)::|\w+::", "", demangled)
    if "cub::" in demangled.split("<")[0]:
        return "cub::" + re.split(r"[<(]", name)[0]
    name = re.sub(r"WarpLanes<[\w ]+>,? ?", "", name.split("(")[0])
    return name.replace(" >", ">").replace("<>", "")


@dataclass(frozen=True)
class Resources:
    registers: int
    static_shared_bytes: int
    spill_bytes: int


def _assemble(entry: dict[str, str], folder: Path) -> dict[tuple[str, int], Resources]:
    words = shlex.split(entry["command"])
    flags = [
        word for word in words[1 : words.index("-x")] if not word.startswith(("--generate-code", "-arch"))
    ]
    found = {}
    for architecture, virtual in PTX_OF.items():
        ptx = folder / f"{Path(entry['file']).stem}-{virtual}.ptx"
        if not ptx.exists():
            command = [words[0], *flags, f"-arch=compute_{virtual}", "-ptx", entry["file"], "-o", str(ptx)]
            subprocess.run(command, cwd=entry["directory"], check=True)
        ptxas = [str(Path(words[0]).with_name("ptxas")), "-v", f"-arch=sm_{architecture}", "--fmad=false"]
        log = subprocess.run(
            [*ptxas, ptx, "-o", ptx.with_suffix(".cubin")], capture_output=True, text=True, check=True
        ).stderr
        for report in log.split("Compiling entry function '")[1:]:
            name = label(process.run(["c++filt", report.split("'")[0]]).output.strip())
            registers, shared, spills = (
                sum(map(int, re.findall(rf"(\d+) {what}", report)))
                for what in ("registers", "bytes smem", "bytes spill stores")
            )
            found[name, architecture] = Resources(registers, shared, spills)
    return found


def resources(build: Path) -> dict[tuple[str, int], Resources]:
    """By kernel and architecture."""
    entries = json.loads((build / "compile_commands.json").read_text())
    sources = [entry for entry in entries if Path(entry["file"]).match("kernels/cuda/*.cu")]
    with tempfile.TemporaryDirectory() as folder, ThreadPoolExecutor(2) as pool:
        parts = list(pool.map(lambda entry: _assemble(entry, Path(folder)), sources))
    return {key: value for part in parts for key, value in part.items()}


@dataclass(frozen=True)
class Work:
    """One kernel's entry in the virtual GPU's counts."""

    launches: int
    warp_instructions: int
    active_lanes: int
    block_barriers: int
    warp_barriers: int
    shared_wavefronts: int
    bank_conflicts: int
    generic_accesses: int
    local_accesses: int
    block_threads: int
    dynamic_shared_bytes: int

    @property
    def active_percent(self) -> float:
        return 100 * self.active_lanes / (32 * self.warp_instructions)

    @property
    def conflict_percent(self) -> float:
        return 100 * self.bank_conflicts / max(1, self.shared_wavefronts)


@dataclass(frozen=True)
class CountedRun:
    kernels: dict[str, Work]
    host_synchronisations: int
    reached_limit: bool


def launcher(build: Path, **settings: object) -> list[str]:
    """For the virtual GPU, with its variables named in lower case and without their prefix."""
    variables = [f"EXACTQ_VGPU_{key.upper()}={value}" for key, value in settings.items()]
    return ["env", f"LD_PRELOAD={max(build.glob('virtual_gpu/libcudart.so.*'))}", *variables]


def count(build: Path, command: Sequence[str]) -> CountedRun:
    """Runs a command on one multiprocessor of a virtual A100, which a few hundred replicas fill."""
    with tempfile.NamedTemporaryFile("r") as file:
        settings = launcher(build, devices="a100", processors=1, counts=file.name)
        reached_limit = False
        try:
            process.run([*settings, *command], keep_output=False)
        except process.GaveUp:
            reached_limit = True
        report = json.load(file)
    kernels = {label(name): Work(**work) for name, work in report["kernels"].items()}
    return CountedRun(kernels, report["host_synchronisations"], reached_limit)


def _bound(run: CountedRun) -> tuple[str, Work]:
    return next(item for item in run.kernels.items() if item[0].startswith("run_bound"))


def count_first_steps(build: Path, command: Sequence[str], steps: int) -> tuple[str, Work, int]:
    """The bound's kernel, its work and its steps, in a `sample -n 1` that is given fewer than it needs."""
    run = count(build, [*command, "--max-steps", str(steps)])
    if not run.reached_limit:
        raise process.Failure(f"{shlex.join(command)}\ncoupled within {steps} steps; give it fewer")
    return *_bound(run), max(steps, 2 * steps - FIRST_HORIZON)


def count_couplings(build: Path, command: Sequence[str], replicas: int) -> tuple[str, Work]:
    """The bound's kernel, and its work in the last round of each of so many runs of a `sample -n 1`."""
    total = [0] * 9
    for index in range(replicas):
        own = [*command, "--first", str(index)]
        whole = count(build, own)
        kernel, work = _bound(whole)
        rounds = whole.kernels["cub::DeviceSelectSweepKernel"].launches
        total = list(map(operator.add, total, astuple(work)))
        if rounds > 1:
            _, earlier, _ = count_first_steps(build, own, FIRST_HORIZON << (rounds - 2))
            total = list(map(operator.sub, total, astuple(earlier)))
    return kernel, Work(*total, *astuple(work)[len(total) :])
