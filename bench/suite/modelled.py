"""Runs the command on a modelled GPU. docs/virtual-gpu.md describes the profile."""

import json
import signal
import struct
import subprocess
import time
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path

from suite import kernels, process

RECORD = struct.Struct("<4sIQQQQ")
TALLY_BYTES = 112
INTERRUPTED_STATUS = 130


def _records(job: Path) -> Iterator[tuple[int, bytes]]:
    """The replicas and the tallies of each of an estimate's records."""
    data, offset = (job / "records.bin").read_bytes(), 0
    while offset < len(data):
        _, size, _, count, words, _ = RECORD.unpack_from(data, offset)
        values = struct.unpack_from(f"<{words}{' BH I'[size]}", data, offset + RECORD.size)
        yield count, struct.pack(f"<{words}I", *values)
        offset += RECORD.size + size * words + 8


def _fields(tally: bytes) -> list[int]:
    def wide(start: int) -> int:
        return int.from_bytes(tally[start : start + 16], "little", signed=True)

    sums = [wide(0), wide(16) + (wide(32) << 64), wide(48) + (wide(64) << 64)]
    return [*sums, *struct.unpack_from("<4Q", tally, 80)]


def write_profile(
    path: Path,
    coupling_steps: float,
    job: Path | None = None,
    bound_instructions: float = 0,
    state: Sequence[int] = (),
) -> None:
    """With the job of an estimate, the GPU gives totals like that job's."""
    lines = [
        f"coupling {coupling_steps}",
        f"bound {bound_instructions}",
        *(f"length {length}" for length in state),
    ]
    records = list(_records(job)) if job else []
    replicas = sum(count for count, _ in records)
    for start in range(0, len(records[0][1]) if records else 0, TALLY_BYTES):
        parts = [_fields(tallies[start : start + TALLY_BYTES]) for _, tallies in records]
        *sums, least, greatest = zip(*parts, strict=True)
        lines.append(" ".join(map(str, ["tally", replicas, *map(sum, sums), min(least), max(greatest)])))
    path.write_text("\n".join(lines) + "\n")


@dataclass(frozen=True)
class Usage:
    """The `modelled` part of the virtual GPU's counts."""

    elapsed_seconds: float = 0
    busy_seconds: float = 0
    filled_seconds: float = 0
    longest_launch_seconds: float = 0
    replicas_begun: int = 0
    furthest_replica: int = 0


@dataclass(frozen=True)
class ModelledGpu:
    build: Path
    name: str
    profile: Path
    start_ms: int = 0
    compile_ms: int = 0  # for each module
    processors: int | None = None  # in place of the card's

    def run(self, command: Sequence[str]) -> tuple[process.Finished, Usage]:
        return process.run(self._launched(command)), self._usage()

    def interrupt(self, command: Sequence[str], seconds: float) -> tuple[float, Usage]:
        """Sends SIGINT after so long, and returns the further seconds until the command has ended."""
        with subprocess.Popen(
            self._launched(command), stdout=subprocess.DEVNULL, stderr=subprocess.PIPE
        ) as child:
            time.sleep(seconds)
            child.send_signal(signal.SIGINT)
            start = time.perf_counter()
            _, errors = child.communicate()
        if child.returncode != INTERRUPTED_STATUS:
            raise process.Failure(
                f"{' '.join(command)}\nended with status {child.returncode}: {errors.decode()}"
            )
        return time.perf_counter() - start, self._usage()

    @property
    def _counts(self) -> Path:
        return self.profile.with_suffix(".counts")

    def _launched(self, command: Sequence[str]) -> list[str]:
        self._counts.unlink(missing_ok=True)
        settings = {"start_ms": self.start_ms, "compile_ms": self.compile_ms, "counts": self._counts}
        if self.processors:
            settings["processors"] = self.processors
        return [*kernels.launcher(self.build, devices=self.name, modelled=self.profile, **settings), *command]

    def _usage(self) -> Usage:
        """A run that leaves the GPU alone writes none."""
        return Usage(**json.loads(self._counts.read_text())["modelled"]) if self._counts.exists() else Usage()
