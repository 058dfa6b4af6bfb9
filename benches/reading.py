#!/usr/bin/env python3
"""Times freelook's readers: a table of random spheres, and any structures beside gemmi (`pip install gemmi`).

Each time is the best of several runs. freelook's is that of the whole `freelook info` process, from its start to its
exit; gemmi's is only the call that reads, in a process that is already running.
"""

import argparse
import json
import os
import random
import subprocess
import tempfile
import time
from collections.abc import Callable
from importlib.metadata import version
from pathlib import Path

RUNS = 9


def seconds(job: Callable[[], object]) -> float:
    start = time.perf_counter()
    job()
    return time.perf_counter() - start


def info(binary: Path, file: Path) -> tuple[int, int]:
    """The number of spheres in a file, and the peak memory in bytes that it took to find out (on Linux)."""
    with subprocess.Popen([binary, "info", file, "--json"], stdout=subprocess.PIPE) as process:
        assert process.stdout is not None
        report = json.load(process.stdout)
        usage = os.wait4(process.pid, 0)[2]
    return report["spheres"], 1024 * usage.ru_maxrss


def time_table(binary: Path, rows: int) -> None:
    numbers = random.Random(1)
    with tempfile.TemporaryDirectory() as folder:
        table = Path(folder) / "spheres.csv"
        with table.open("w") as file:
            file.write("x,y,z,radius,color\n")
            for _ in range(rows):
                x, y, z = (numbers.gauss(0, 100) for _ in range(3))
                file.write(f"{x:.5f},{y:.5f},{z:.5f},{numbers.uniform(0.1, 0.3):.4f},#{numbers.getrandbits(24):06x}\n")
        spheres, peak = info(binary, table)
        assert spheres == rows, f"{spheres} of {rows} rows were read"
        best = min(seconds(lambda: info(binary, table)) for _ in range(RUNS))
        megabytes = table.stat().st_size / 1e6
    print(f"CSV, {rows} rows, {megabytes:.0f} MB: {1e3 * best:.0f} ms, {megabytes / best:.0f} MB/s", end=", ")
    print(f"at most {peak / rows:.0f} bytes a sphere")


def time_structure(binary: Path, file: Path) -> None:
    import gemmi

    structure = gemmi.read_structure(str(file))
    structure.remove_alternative_conformations()
    atoms = structure[0].count_atom_sites()
    assert info(binary, file)[0] == atoms, "freelook and gemmi find different numbers of atoms"
    # In turns, so that a busy moment slows both.
    turns = [
        (seconds(lambda: info(binary, file)), seconds(lambda: gemmi.read_structure(str(file)))) for _ in range(RUNS)
    ]
    ours, theirs = (1e3 * min(times) for times in zip(*turns, strict=True))
    print(f"{file.name}, {atoms} atoms: {ours:.0f} ms, gemmi {version('gemmi')} {theirs:.0f} ms ({theirs / ours:.1f}x)")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("structures", nargs="*", type=Path, help="PDB or mmCIF files, such as 1ffk.cif.gz")
    parser.add_argument("--rows", type=int, default=1_000_000, help="the length of the table")
    parser.add_argument("--binary", type=Path, default=Path(__file__).parent.parent / "target/release/freelook")
    arguments = parser.parse_args()
    time_table(arguments.binary, arguments.rows)
    for file in arguments.structures:
        time_structure(arguments.binary, file)


if __name__ == "__main__":
    main()
