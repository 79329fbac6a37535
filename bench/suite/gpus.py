"""Four GPUs as NVIDIA describes them, and what a kernel should do on each. docs/gpu.md gives the formula."""

import math
from dataclasses import dataclass

from suite.kernels import Resources, Work

INTEGER_ISSUE = 2  # warp instructions a cycle on one multiprocessor
WARP_LATENCY = 8  # cycles between one warp's instructions; assumed
REGISTERS_A_PARTITION = 16_384


def _round_up(value: int, multiple: int) -> int:
    return math.ceil(value / multiple) * multiple


@dataclass(frozen=True)
class Gpu:
    name: str
    architecture: int
    multiprocessors: int
    boost_hertz: float
    most_warps: int
    most_blocks: int
    shared_kibibytes: int

    def resident_blocks(self, work: Work, resources: Resources) -> int:
        warps = work.block_threads // 32
        shared = work.dynamic_shared_bytes + resources.static_shared_bytes
        shared = _round_up(shared + 1024, 128) if self.architecture >= 80 else _round_up(shared, 256)
        by_registers = 4 * (REGISTERS_A_PARTITION // _round_up(32 * resources.registers, 256))
        return min(
            self.most_blocks,
            min(self.most_warps, by_registers) // warps,
            self.shared_kibibytes * 1024 // max(shared, 1),
        )

    def seconds(self, work: Work, resources: Resources) -> float:
        """Projected for the whole GPU, given enough such work to fill it."""
        warps = self.resident_blocks(work, resources) * work.block_threads // 32
        if warps == 0:
            return math.inf
        cycles = max(
            work.warp_instructions / min(INTEGER_ISSUE, warps / WARP_LATENCY), work.shared_wavefronts
        )
        return cycles / (self.multiprocessors * self.boost_hertz)


GPUS = (
    Gpu("T4", 75, 40, 1.59e9, 32, 16, 64),
    Gpu("A100", 80, 108, 1.41e9, 64, 32, 164),
    Gpu("H100", 90, 132, 1.98e9, 64, 32, 228),
    Gpu("RTX 4090", 89, 128, 2.52e9, 48, 24, 100),
)
