"""Step through a large SELAFIN file, and compare the time with that of reading its bytes.

    python benchmarks/selafin_streaming.py [GIGABYTES]

The file (5 GB by default) goes in the temporary folder and is deleted afterwards. Linux only.
"""

import os
import struct
import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path

import numpy as np

from fishbmi_adapters import open_dataset

SIDE = 700  # Nodes along each side of the mesh.
# TELEMAC-2D's default printouts are U, V, H and B; S and a temperature are the usual additions.
VARIABLES = {
    "VELOCITY U": "M/S",
    "VELOCITY V": "M/S",
    "WATER DEPTH": "M",
    "FREE SURFACE": "M",
    "BOTTOM": "M",
    "TEMPERATURE": "C",
}
READ = ("depth", "velocity", "temperature")
REPEATS = 3
# On a busy machine, the second says more. It leaves out the work of helping threads.
CLOCKS = ("wall time", "CPU time of the calling thread")


def record(data: bytes) -> bytes:
    """Frame `data` as a Fortran record."""
    marker = struct.pack(">i", len(data))
    return marker + data + marker


def write_file(path: Path, size: float) -> None:
    """Write a square mesh with as many records as make `size` bytes."""
    node = np.arange(SIDE**2).reshape(SIDE, SIDE)
    a, b, c, d = node[:-1, :-1], node[1:, :-1], node[1:, 1:], node[:-1, 1:]
    triangles = np.stack([a, b, c, a, c, d], axis=-1).reshape(-1, 3) + 1
    integers = ([1, *[0] * 9], [len(triangles), node.size, 3, 1], triangles, 0 * node)
    # Some depths are slightly negative, as on a real drying front.
    values = np.random.default_rng(1).uniform(-0.01, 2, (len(VARIABLES), node.size))
    step = b"".join(record(field.astype(">f4").tobytes()) for field in values)
    with path.open("wb") as file:
        file.write(record(b"benchmark".ljust(80)) + record(struct.pack(">2i", len(VARIABLES), 0)))
        file.writelines(record(f"{name:16}{unit:16}".encode()) for name, unit in VARIABLES.items())
        file.writelines(record(np.asarray(part, ">i4").tobytes()) for part in integers)
        file.writelines(record(axis.astype(">f4").tobytes()) for axis in np.divmod(node, SIDE))
        for number in range(int(size // len(step)) + 1):
            file.write(record(struct.pack(">f", 3600 * number)) + step)
        file.flush()
        os.fsync(file.fileno())


def private_megabytes() -> float:
    """Return this process's resident memory that no file backs."""
    status = dict(line.split(":", 1) for line in Path("/proc/self/status").read_text().splitlines())
    return int(status["RssAnon"].split()[0]) / 1024


def read_bytes(path: Path) -> None:
    """Read the whole file into one small buffer, and do nothing with it."""
    buffer = bytearray(1 << 20)
    with path.open("rb", buffering=0) as file:
        while file.readinto(buffer):
            pass


def step_through(path: Path, memory: list[float]) -> None:
    """Open the file and get each record of what a fish run reads."""
    with open_dataset(path) as dataset:
        for number in range(dataset.sizes["time"]):
            fields = [dataset.variables[name][number].values for name in READ]
            memory.append(private_megabytes())
            del fields


def seconds(task: Callable[[], None], path: Path, *, cached: bool) -> tuple[float, float]:
    """Return the wall and this thread's CPU time of `task`, with the file cached or evicted."""
    if cached:
        read_bytes(path)
    else:
        with path.open("rb") as file:
            os.posix_fadvise(file.fileno(), 0, 0, os.POSIX_FADV_DONTNEED)
    wall, cpu = time.perf_counter(), time.thread_time()
    task()
    return time.perf_counter() - wall, time.thread_time() - cpu


def main() -> None:
    """Print median times from disk and from the page cache, and the most memory in use."""
    size = float(sys.argv[1]) * 1e9 if sys.argv[1:] else 5e9
    memory: list[float] = []
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "large.slf"
        write_file(path, size)
        print(f"{path.stat().st_size / 1e9:.2f} GB, {SIDE**2} nodes")
        tasks = (lambda: read_bytes(path), lambda: step_through(path, memory))
        for place, cached in (("disk", False), ("page cache", True)):
            runs = [[seconds(task, path, cached=cached) for task in tasks] for _ in range(REPEATS)]
            for clock, (raw, stepped) in zip(CLOCKS, np.median(runs, axis=0).T, strict=True):
                if cached or clock == CLOCKS[0]:
                    print(
                        f"from {place}, {clock}: bytes {raw:.2f} s, records {stepped:.2f} s, "
                        f"{raw / stepped:.2f} of the speed"
                    )
    print(f"private memory while stepping: at most {max(memory):.0f} MB")


if __name__ == "__main__":
    main()
