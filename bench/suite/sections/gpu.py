"""The CUDA kernels' resources and counted work, and the throughput projected from them."""

from collections.abc import Iterator

from suite import kernels, models
from suite.gpus import GPUS
from suite.kernels import CountedRun, Resources, Work
from suite.meter import Meter
from suite.tables import Aside, number, table, within

Assembled = dict[tuple[str, int], Resources]

# Model, method, and the steps that one replica is given: fewer than it needs, so that all are run. The
# steps of `implication` get cheaper as it goes, so it runs to the end.
BLOCK_RUNS = (
    *((name, "implication", 0) for name in models.CLOSED),
    *((name, method, 256) for name in models.CLOSED[:5] for method in ("diagram", "gap-free")),
    *((name, "cascade", 256) for name in ("multi-5", "multi-ring-20", "multi-8-classes")),
    *((name, "diagram", 32) for name in ("multi-5", "multi-ring-20", "multi-longest")),
    ("closed-5", "states", 8),
)

MOST_INSTRUCTIONS = {("dense-16", "implication"): 100, ("switch-8", "implication"): 250}

# Model, command and options, and replicas.
WHOLE_RUNS = (
    ("acyclic-4", "sample --method envelope", 4096),
    ("acyclic-4", "sample --method dominated", 4096),
    ("circular-80", "sample --method dominated", 4096),
    ("circular-98", "sample --method product-form", 1024),
    ("rare-16-closed", "sample --method product-form", 1024),
    ("closed-5", "sample --method direct", 1024),
    ("closed-5", "sample --method implication", 1024),
    ("multi-5", "sample --method cascade", 32),
    ("line-10", "sample --method corners", 128),
    ("acyclic-4", "estimate --window 8192", 256),
    ("loop-10", "estimate --method pairs --lag 1024 --window 1024", 256),
    ("shop-10", "estimate --method warm-up --warm-up 8192 --window 4096", 128),
    ("fig-tandem", "estimate --window 0 --rare --prob second>=6", 64),
)

NAMES = " / ".join(gpu.name for gpu in GPUS)
SHAPE = ("Conflicts, %", "Threads", "Shared bytes", f"Replicas an SM: {NAMES}")


def _count(meter: Meter, name: str, verb: str, *options: object) -> CountedRun:
    return kernels.count(meter.build, meter.command(verb, models.stored(name), *options, device="cuda"))


def _shape(assembled: Assembled, kernel: str, work: Work) -> list[object]:
    resident = (gpu.resident_blocks(work, assembled[kernel, gpu.architecture]) for gpu in GPUS)
    return [
        within(work.conflict_percent, high=10),
        work.block_threads,
        f"{work.dynamic_shared_bytes + assembled[kernel, 80].static_shared_bytes:,}",
        " / ".join(str(blocks or "–") for blocks in resident),
    ]


def _resources(assembled: Assembled) -> str:
    rows = []
    for kernel in sorted({kernel for kernel, _ in assembled}):
        found = [assembled[kernel, gpu.architecture] for gpu in GPUS]
        spills = within(max(each.spill_bytes for each in found), high=0)
        rows.append([f"`{kernel}`", " / ".join(str(each.registers) for each in found), spills])
    caption = "From `ptxas -v`. A last argument of `true` means that the state is in shared memory."
    return Aside(table(caption, ["Kernel", f"Registers: {NAMES}", "Bytes spilled"], rows))


def _block_kernels(meter: Meter, assembled: Assembled) -> Iterator[str]:
    counted, projected = [], []
    for name, method, limit in BLOCK_RUNS[5:6] if meter.quick else BLOCK_RUNS:
        steps: float
        if method == "implication":
            kernel, work, steps = meter.implication_on_gpu(models.stored(name))
        else:
            command = meter.command("sample", models.stored(name), "-n", 1, "--method", method, device="cuda")
            kernel, work, steps = kernels.count_first_steps(meter.build, command, limit)
        instructions, active = work.warp_instructions / steps, work.active_percent
        most = MOST_INSTRUCTIONS.get((name, method))
        cells = [
            within(instructions, high=most) if most else number(instructions),
            within(active, low=75),
            f"{work.block_barriers / steps:.1f} + {work.warp_barriers / steps:.1f}",
        ]
        counted.append([name, f"`{method}`", *cells, *_shape(assembled, kernel, work)])
        if method not in ("implication", "cascade") or kernel.endswith("false>"):
            continue
        if time := meter.coupling_time(models.stored(name), method):
            step_seconds = (gpu.seconds(work, assembled[kernel, gpu.architecture]) / steps for gpu in GPUS)
            rates = (1 / (seconds * time.mean) for seconds in step_seconds)
            cells = [f"{float(f'{rate:.2g}'):,.0f}" if rate else "–" for rate in rates]
            projected.append([name, f"`{method}`", number(instructions), *cells])
    header = ["Model", "Method", "Warp instructions", "Lanes active, %", "Barriers: block + warp", *SHAPE]
    caption = (
        "A replica a block. Instructions and barriers are for one step, averaged over whole couplings of "
        "`implication`, and otherwise over a replica's first, where diagrams cost most. A dash means that "
        "the bound would run from global memory there."
    )
    yield Aside(table(caption, header, counted))
    caption = (
        "**A projection, not a measurement**, of samples a second. A dash means that the bound does not fit "
        "that GPU's shared memory."
    )
    yield table(
        caption, ["Model", "Method", "Warp instructions a step", *(gpu.name for gpu in GPUS)], projected
    )


def _whole_runs(meter: Meter) -> str:
    rows = []
    for name, words, replicas in WHOLE_RUNS[3:4] if meter.quick else WHOLE_RUNS:
        run = _count(meter, name, *words.split(), "-n", replicas)
        total = sum(work.warp_instructions for work in run.kernels.values())
        for kernel, work in run.kernels.items():
            if work.warp_instructions < total / 10:
                continue
            cells = [
                number(100 * work.warp_instructions / total),
                number(work.warp_instructions / replicas),
                within(work.active_percent, low=75),
                within(
                    100 * (work.generic_accesses + work.local_accesses) / work.warp_instructions, high=0.1
                ),
            ]
            rows.append([name, f"`{words}`", f"`{kernel}`", *cells])
    header = ["Model", "Command", "Kernel", "Share, %", "Warp instructions a replica", "Lanes active, %"]
    caption = "The kernels that take over a tenth of a run, on one multiprocessor."
    return Aside(table(caption, [*header, "Generic or local accesses, %"], rows))


def _synchronisations(meter: Meter) -> str:
    few, many = (_count(meter, "closed-5", "sample", "-n", n).host_synchronisations for n in (1, 64))
    return f"Set-up included, the host waits {few} times for one sample of closed-5, and {many} times for 64."


def measure(meter: Meter) -> Iterator[str]:
    if not (meter.build / "virtual_gpu").exists():
        yield "This build has no CUDA, so nothing was counted."
        return
    assembled = kernels.resources(meter.build)
    yield from _block_kernels(meter, assembled)
    yield _whole_runs(meter)
    yield Aside(_synchronisations(meter))
    yield _resources(assembled)
