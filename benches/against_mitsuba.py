#!/usr/bin/env python3
"""Holds `path` shading against Mitsuba 3, and times how long each takes to reach the same error.

Run it from the project's root after `cargo build --release`. It needs the PyPI packages mitsuba and numpy, and LLVM 19
named in DRJIT_LIBLLVM_PATH (Debian: libllvm19, /usr/lib/x86_64-linux-gnu/libLLVM-19.so).
"""

import argparse
import math
import random
import statistics
import subprocess
import sys
import time
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import mitsuba
import numpy as np
from numpy.typing import NDArray

mi: Any = mitsuba
Picture = NDArray[np.float64]
Vec = list[float]

CACHE = Path("target/mitsuba")
WIDTH, HEIGHT, FOV, BLOCK = 320, 192, 40, 32
BOUNCES = 32
FLOOR = [0.6, 0.6, 0.6]


@dataclass(frozen=True)
class Ball:
    center: Vec
    radius: float
    kind: str  # matte, mirror, glass or glow
    color: Vec


@dataclass(frozen=True)
class Setting:
    """Spheres on a matte floor under an even sky. The floor fills the view, as Mitsuba's has an edge."""

    balls: list[Ball]
    sky: Vec
    eye: Vec

    def toml(self) -> str:
        text = f"[camera]\nposition = {self.eye}\ntarget = [0, 0.5, 0]\nfov = {FOV}\n[world]\nbackground = {self.sky}\n"
        text += (
            f'[material.floor]\ncolor = {FLOOR}\n[[plane]]\npoint = [0, 0, 0]\nnormal = [0, 1, 0]\nmaterial = "floor"\n'
        )
        for i, ball in enumerate(self.balls):
            finish = {
                "matte": f"color = {ball.color}",
                "mirror": "reflect = 1",
                "glass": "transmit = 1\nior = 1.5",
                "glow": f"color = [0, 0, 0]\nemission = {ball.color}",
            }[ball.kind]
            text += f"[material.m{i}]\n{finish}\n"
            text += f'[[sphere]]\ncenter = {ball.center}\nradius = {ball.radius}\nmaterial = "m{i}"\n'
        return text

    def for_mitsuba(self) -> Any:
        def rgb(color: Vec) -> dict[str, Any]:
            return {"type": "rgb", "value": color}

        place = mi.ScalarTransform4f
        scene: dict[str, Any] = {
            "type": "scene",
            "integrator": {"type": "path", "max_depth": BOUNCES + 2},
            "sensor": {
                "type": "perspective",
                "fov": FOV,
                "fov_axis": "y",
                "to_world": place().look_at(self.eye, [0, 0.5, 0], [0, 1, 0]),
                "film": {"type": "hdrfilm", "width": WIDTH, "height": HEIGHT, "rfilter": {"type": "box"}},
            },
            "floor": {
                "type": "rectangle",
                "to_world": place().rotate([1, 0, 0], -90).scale(2000),
                "bsdf": {"type": "diffuse", "reflectance": rgb(FLOOR)},
            },
        }
        if any(self.sky):
            scene["sky"] = {"type": "constant", "radiance": rgb(self.sky)}
        for i, ball in enumerate(self.balls):
            bsdf = {
                "matte": {"type": "diffuse", "reflectance": rgb(ball.color)},
                "mirror": {"type": "conductor", "material": "none"},
                "glass": {"type": "dielectric", "int_ior": 1.5, "ext_ior": 1.0},
                "glow": {"type": "diffuse", "reflectance": rgb([0, 0, 0])},
            }[ball.kind]
            scene[f"ball{i}"] = {"type": "sphere", "center": ball.center, "radius": ball.radius, "bsdf": bsdf}
            if ball.kind == "glow":
                scene[f"ball{i}"]["emitter"] = {"type": "area", "radiance": rgb(ball.color)}
        return mi.load_dict(scene)


def settings() -> dict[str, Setting]:
    rng = random.Random(1)

    def resting(x: float, z: float, radius: float, kind: str) -> Ball:
        color = [rng.uniform(0.1, 0.9) * (6 if kind == "glow" else 1) for _ in range(3)]
        return Ball([x, radius + 0.01, z], radius, kind, color)

    def ring(kinds: list[str]) -> list[Ball]:
        turns = (math.tau * i / len(kinds) for i in range(len(kinds)))
        return [resting(3 * math.cos(turn), 3 * math.sin(turn), 0.7, kind) for turn, kind in zip(turns, kinds)]

    lamp = Ball([-2, 6, 1], 1.5, "glow", [12, 11, 9])
    daylight = [resting(0, 0, 1.2, "glass"), *ring(["matte", "matte", "mirror"] * 3 + ["matte", "glow"])]
    night = [lamp, resting(0, 0, 1.2, "mirror"), *ring(["matte", "glass", "matte", "mirror", "matte"] * 2)]
    kinds = ["matte"] * 5 + ["mirror", "glass", "glow"]
    field = [resting(x - 5.5, z - 6.5, rng.uniform(0.2, 0.45), rng.choice(kinds)) for x in range(12) for z in range(12)]
    return {
        "daylight": Setting(daylight, [0.7, 0.8, 1.0], [0, 6, 9]),
        "night": Setting(night, [0, 0, 0], [1, 6, 9]),
        "field": Setting(field, [0.05, 0.05, 0.08], [0, 6, 8]),
    }


def by_freelook(binary: Path, scene: Path, samples: int) -> tuple[Picture, float]:
    """The picture, and the seconds for the whole command."""
    out = scene.with_suffix(".exr")
    flags = f"--shading path --bounces {BOUNCES} --size {WIDTH}x{HEIGHT} --samples {samples}".split()
    start = time.perf_counter()
    subprocess.run([binary, "render", scene, "-o", out, *flags], check=True, capture_output=True)
    seconds = time.perf_counter() - start
    return np.array(mi.Bitmap(str(out)), dtype=np.float64)[..., :3], seconds


def by_mitsuba(scene: Any, samples: int, seed: int) -> tuple[Picture, float]:
    """The picture, and the seconds for rendering alone."""
    start = time.perf_counter()
    picture = np.array(mi.render(scene, spp=samples, seed=seed), dtype=np.float64)
    return picture, time.perf_counter() - start


def block_means(picture: Picture) -> Picture:
    means: Picture = picture.reshape(HEIGHT // BLOCK, BLOCK, WIDTH // BLOCK, BLOCK, 3).mean(axis=(1, 3, 4))
    return means


def compare(name: str, setting: Setting, args: argparse.Namespace) -> bool:
    path, scene = CACHE / f"{name}.toml", setting.for_mitsuba()
    path.write_text(setting.toml())
    by_mitsuba(scene, args.samples, seed=1000)  # compiles the kernel
    runs = [by_mitsuba(scene, args.samples, seed) for seed in range(args.runs)]
    theirs = np.stack([picture for picture, _ in runs])
    reference, variance = theirs.mean(axis=0), theirs.var(axis=0, ddof=1)

    # Both pictures have as many samples, and ours is allowed no more noise than theirs.
    converged, _ = by_freelook(args.binary, path, args.samples * args.runs)
    noise = np.sqrt(2 * np.stack([block_means(picture) for picture in theirs]).var(axis=0, ddof=1) / args.runs)
    worst = float(np.max(np.abs(block_means(converged) - block_means(reference)) / noise))
    ratio = float(converged.mean() / reference.mean())

    # Squared errors, relative to brightness so that a few bright pixels do not decide. The reference's own noise is
    # taken off ours. Time to a given error goes as time · squared error, which ignores that our samples gain more.
    weight = 1 / (converged + 0.1) ** 2
    rounds = [
        (by_mitsuba(scene, args.samples, 2000 + i), by_freelook(args.binary, path, args.samples)) for i in range(3)
    ]
    our_error = np.mean(((rounds[0][1][0] - reference) ** 2 - variance / args.runs) * weight)
    their_error = np.mean(variance * weight)
    their_seconds = statistics.median(their[1] for their, _ in rounds)
    our_seconds = statistics.median(our[1] for _, our in rounds) * our_error / their_error
    print(
        f"{name:10} {ratio:11.4f} {worst:15.1f} σ {their_seconds:10.2f} {our_seconds:11.2f} {their_seconds / our_seconds:8.1f}x",
        flush=True,
    )
    return abs(ratio - 1) <= 0.01 and worst <= 4


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--binary", type=Path, default=Path("target/release/freelook"))
    parser.add_argument("--samples", type=int, default=128, help="in a timed picture")
    parser.add_argument("--runs", type=int, default=16, help="how many such pictures make the reference")
    args = parser.parse_args()
    mi.set_variant("llvm_ad_rgb")
    CACHE.mkdir(parents=True, exist_ok=True)
    print(
        f"{'scene':10} {'mean, f / M':>11} {'worst block off':>17} {'Mitsuba s':>10} {'freelook s':>11} {'speed-up':>9}"
    )
    agreed = [compare(name, setting, args) for name, setting in settings().items()]
    if not all(agreed):
        print("The pictures differ by more than 1% in the mean, or a block by more than 4 standard errors.")
    return 0 if all(agreed) else 1


if __name__ == "__main__":
    sys.exit(main())
