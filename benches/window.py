#!/usr/bin/env python3
"""Measures the real window, under Xvfb with the software presenter. Needs Xvfb and xdotool.

    benches/window.py smooth      the frame rate that is held at 1920x1080, and the resolution that is kept
    benches/window.py overhead    the time from frame to frame at full size, against `freelook bench`
    benches/window.py soak        memory over ten minutes of flying, saving and resizing

The exit status is 1 if a figure misses its aim. The X server takes its share of the processor, as a real one does.
"""

import argparse
import csv
import json
import math
import os
import random
import statistics
import subprocess
import sys
import tempfile
import time
import tomllib
from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from itertools import groupby, pairwise
from pathlib import Path

PROJECT = Path(__file__).resolve().parent.parent
LEAST_FPS = 55
MOST_P99_MS = 35
MOST_OVERHEAD = 0.15
MOST_GROWTH = 0.10


@dataclass(frozen=True)
class Frame:
    shown_ms: float
    interval_ms: float
    size: str


@contextmanager
def running(command: list[str | Path], folder: Path) -> Iterator[subprocess.Popen[str]]:
    """A process whose messages can be read, and which is ended afterwards."""
    with subprocess.Popen(command, cwd=folder, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True) as process:
        try:
            yield process
        finally:
            process.terminate()


def xdotool(arguments: str) -> str:
    return subprocess.run(["xdotool", *arguments.split()], check=True, capture_output=True, text=True).stdout.strip()


def focus_window() -> str:
    window = xdotool("search --sync --onlyvisible --name freelook")
    xdotool(f"windowfocus --sync {window}")
    return window


def write_orbit(scene: Path, flight: Path, seconds: float) -> None:
    """One turn around the target of the scene's camera, spiralling in to half the distance."""
    camera = tomllib.loads(scene.read_text())["camera"]
    target = camera["target"]
    x, y, z = (eye - aim for eye, aim in zip(camera["position"], target))
    keys = []
    for along in (step / 24 for step in range(25)):
        sin, cos = math.sin(along * math.tau), math.cos(along * math.tau)
        offset = (x * cos + z * sin, y, z * cos - x * sin)
        position = [aim + part * (1 - along / 2) for aim, part in zip(target, offset)]
        keys.append(f"[[key]]\ntime = {along * seconds}\nposition = {position}\ntarget = {target}\n")
    flight.write_text("\n".join(keys))


def fly(binary: Path, flags: list[str], folder: Path) -> list[Frame]:
    """Follows a flight to its end, with the overlay on."""
    with running([binary, *flags, "--presenter", "software", "--frame-log", "frames.csv"], folder) as window:
        assert window.stdout
        said = [window.stdout.readline()]
        while said[-1] and "The flight has ended" not in said[-1]:
            said.append(window.stdout.readline())
        if not said[-1]:
            sys.exit("".join(said))
        focus_window()
        xdotool("key Escape")
        window.wait()
    with (folder / "frames.csv").open() as log:
        rows = [(float(row["shown_ms"]), f"{row['width']}x{row['height']}") for row in csv.DictReader(log)]
    return [Frame(shown, shown - before, size) for (before, _), (shown, size) in pairwise(rows)]


def smooth(binary: Path, flags: list[str], folder: Path) -> bool:
    frames = fly(binary, flags, folder)
    intervals = [frame.interval_ms for frame in frames]
    fps, p99 = (
        1000 / statistics.median(intervals),
        statistics.quantiles(intervals, n=100)[98],
    )
    changes = sum(a.size != b.size for a, b in pairwise(frames))
    print(
        f"{len(frames)} frames: median {fps:.1f} fps (aim {LEAST_FPS}), 99th percentile {p99:.1f} ms (aim {MOST_P99_MS})"
    )
    kept = (f"{size} {count / len(frames):.0%}" for size, count in Counter(f.size for f in frames).most_common(4))
    print(f"traced at {', '.join(kept)}; the size changed {changes} times")
    return fps >= LEAST_FPS and p99 < MOST_P99_MS


def overhead(binary: Path, flags: list[str], folder: Path) -> bool:
    moments, stretches = 200, 10
    ratios: list[float] = []
    for _ in range(5):
        bench = subprocess.check_output([str(binary), "bench", *flags, "--frames", str(moments), "--json"], cwd=folder)
        bench_ms: float = json.loads(bench)["mean_ms"]
        # The window has more frames where they are quick, so each stretch of the flight counts once, as in `bench`.
        frames = fly(binary, [*flags, "--target-fps", "0", "--samples", "1"], folder)
        by_stretch = groupby(frames[:-1], key=lambda frame: int(frame.shown_ms / frames[-1].shown_ms * stretches))
        window_ms = statistics.mean(statistics.mean(frame.interval_ms for frame in part) for _, part in by_stretch)
        print(f"bench {bench_ms:.2f} ms, window {window_ms:.2f} ms")
        ratios.append(window_ms / bench_ms)
    print(f"the window takes {statistics.median(ratios) - 1:+.1%} (aim {MOST_OVERHEAD:+.0%})")
    return statistics.median(ratios) - 1 <= MOST_OVERHEAD


def soak(binary: Path, scene: Path, seconds: float, folder: Path) -> bool:
    """Compares the last quarter with the second: the first goes on filling caches."""
    text, copy, chance = scene.read_text(), folder / "scene.toml", random.Random(1)
    copy.write_text(text)
    megabytes, rounds, reloads = [], 0, 0
    with running([binary, copy, "--presenter", "software"], folder) as process:
        assert process.stdout
        window, end, here = (
            focus_window(),
            time.monotonic() + seconds,
            Path(f"/proc/{process.pid}"),
        )
        os.set_blocking(process.stdout.fileno(), False)
        while time.monotonic() < end:
            rounds += 1
            copy.write_text(text + ("\nbroken" if rounds % 5 == 0 else f"\n# {rounds}\n"))
            held, pressed = (
                chance.choice(["w", "a", "Left", "Up", "e", "z", "bracketright"]),
                chance.choice("mvchog"),
            )
            xdotool(f"windowsize {window} {chance.randint(200, 1280)} {chance.randint(200, 720)}")
            xdotool(f"key Home {pressed} keydown {held} sleep 1 keyup {held} mousemove 100 100 click 1 sleep 1")
            megabytes.append(int((here / "statm").read_text().split()[1]) * os.sysconf("SC_PAGE_SIZE") / 1e6)
            with suppress(BlockingIOError):
                reloads += os.read(process.stdout.fileno(), 1 << 16).count(b"Reloaded")
        threads, files = (len(list((here / name).iterdir())) for name in ("task", "fd"))
    quarters = [statistics.median(megabytes[rounds * i // 4 : rounds * (i + 1) // 4]) for i in range(4)]
    print(
        f"{rounds} saves and resizes, {reloads} reloads; resident MB by quarter: {', '.join(f'{size:.0f}' for size in quarters)}"
    )
    print(f"peak {max(megabytes):.0f} MB; {threads} threads and {files} open files at the end")
    return reloads > 0 and quarters[3] <= quarters[1] * (1 + MOST_GROWTH)


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("what", choices=["smooth", "overhead", "soak"])
    parser.add_argument(
        "--scene",
        type=Path,
        default=PROJECT / "scenes/gyroid.toml",
        help="default: a million spheres",
    )
    parser.add_argument(
        "--flight",
        type=Path,
        help="default: a turn around the target of the scene's camera",
    )
    parser.add_argument("--seconds", type=float, help="of that turn, or of the soak")
    parser.add_argument("--size", help="default: 1920x1080, or 1280x720 for overhead")
    parser.add_argument("--shading", default="direct")
    parser.add_argument("--binary", type=Path, default=PROJECT / "target/release/freelook")
    args = parser.parse_args()
    binary, scene = args.binary.resolve(), args.scene.resolve()
    size = args.size or ("1280x720" if args.what == "overhead" else "1920x1080")

    server_command: list[str | Path] = [
        "Xvfb",
        "-displayfd",
        "1",
        "-screen",
        "0",
        f"{size}x24",
        "-noreset",
    ]
    with (
        tempfile.TemporaryDirectory() as name,
        running(server_command, PROJECT) as server,
    ):
        assert server.stdout
        folder = Path(name)
        number = next(line.strip() for line in server.stdout if line.strip().isdigit())
        os.environ.update(
            DISPLAY=f":{number}",
            WAYLAND_DISPLAY="",
            XDG_CONFIG_HOME=name,
            XDG_DATA_HOME=name,
        )
        if args.what == "soak":
            return int(not soak(binary, scene, args.seconds or 600, folder))
        flight = args.flight.resolve() if args.flight else folder / "orbit.toml"
        if not args.flight:
            write_orbit(scene, flight, args.seconds or (20 if args.what == "smooth" else 6))
        flags = [
            str(scene),
            "--flight",
            str(flight),
            "--size",
            size,
            "--shading",
            args.shading,
        ]
        return int(not (smooth if args.what == "smooth" else overhead)(binary, flags, folder))


if __name__ == "__main__":
    sys.exit(main())
