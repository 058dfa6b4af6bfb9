//! The figures of a run, and how they differ from an earlier run's.

use std::fmt;
use std::path::Path;

use serde::{Deserialize, Serialize};
use serde_json::{Map, Value};

use crate::formats::{LoadError, escape_controls, read_text};

/// What was timed.
#[derive(Debug, Serialize)]
pub(super) struct Setup {
    pub scene: String,
    pub spheres: usize,
    pub cylinders: usize,
    pub triangles: usize,
    pub size: String,
    pub shading: String,
    pub threads: usize,
    pub simd: String,
    pub frames: usize,
    /// Only with `--live`.
    pub target_fps: Option<u32>,
}

/// What was measured.
#[derive(Debug, Serialize)]
pub(super) struct Times {
    pub load_ms: f64,
    pub build_ms: f64,
    /// One frame before those that count.
    pub warm_up_ms: f64,
    /// At least one.
    pub frame_ms: Vec<f64>,
    /// Of every kind, in all the frames that count.
    pub rays: u64,
    /// With `--live`, the new samples a pixel of each frame.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub samples: Vec<f64>,
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
pub(super) struct Statistics {
    pub mean_ms: f64,
    pub median_ms: f64,
    pub p95_ms: f64,
    pub p99_ms: f64,
}

impl Statistics {
    /// Of at least one frame. A percentile is the time that so many frames in a hundred do not exceed.
    fn of(frame_ms: &[f64]) -> Self {
        let mut sorted = frame_ms.to_vec();
        sorted.sort_unstable_by(f64::total_cmp);
        let count = sorted.len();
        let percentile = |percent: usize| sorted[(count * percent).div_ceil(100) - 1];
        Self {
            mean_ms: sorted.iter().sum::<f64>() / count as f64,
            median_ms: sorted[(count - 1) / 2].midpoint(sorted[count / 2]),
            p95_ms: percentile(95),
            p99_ms: percentile(99),
        }
    }

    fn rows(self) -> [(&'static str, f64); 4] {
        let Self { mean_ms, median_ms, p95_ms, p99_ms } = self;
        [("mean", mean_ms), ("median", median_ms), ("95th percentile", p95_ms), ("99th percentile", p99_ms)]
    }
}

/// The JSON of an earlier run.
#[derive(Debug, Deserialize)]
pub(super) struct Baseline {
    pub frame_ms: Vec<f64>,
    load_ms: Option<f64>,
    build_ms: Option<f64>,
    #[serde(flatten)]
    setup: Map<String, Value>,
}

impl Baseline {
    pub fn read(path: &Path) -> Result<Self, LoadError> {
        let refuse = |cause: &dyn fmt::Display| {
            LoadError::new(cause).in_file(path).advise("a baseline is what `freelook bench SCENE --json` printed")
        };
        let baseline: Self = serde_json::from_str(&read_text(path)?).map_err(|error| refuse(&error))?;
        if baseline.frame_ms.is_empty() || baseline.frame_ms.iter().any(|time| !(1e-9..1e12).contains(time)) {
            return Err(refuse(&"`frame_ms` must be a list of times above 0"));
        }
        Ok(baseline)
    }
}

/// An earlier run, beside this one.
#[derive(Debug, Serialize)]
struct Comparison {
    #[serde(flatten)]
    statistics: Statistics,
    load_ms: Option<f64>,
    build_ms: Option<f64>,
    /// Its mean frame time over this run's: above 1, this run is faster.
    speedup: f64,
    /// The parts of its setup that differ, such as its size.
    differs_in: Map<String, Value>,
}

#[derive(Debug, Serialize)]
pub(super) struct Report {
    #[serde(flatten)]
    pub setup: Setup,
    #[serde(flatten)]
    pub statistics: Statistics,
    frames_per_second: f64,
    rays_per_second: f64,
    #[serde(flatten)]
    pub times: Times,
    #[serde(skip_serializing_if = "Option::is_none")]
    baseline: Option<Comparison>,
}

impl Report {
    pub fn new(setup: Setup, times: Times, baseline: Option<&Baseline>) -> Self {
        let statistics = Statistics::of(&times.frame_ms);
        let frames_per_second = 1e3 / statistics.mean_ms;
        let rays_per_second = times.rays as f64 / times.frame_ms.len() as f64 * frames_per_second;
        let baseline = baseline.map(|old| {
            let (earlier, now) = (Statistics::of(&old.frame_ms), serde_json::json!(setup));
            let mut differs_in = old.setup.clone();
            differs_in.retain(|key, was| now.get(key).is_some_and(|is| is != was));
            let speedup = earlier.mean_ms / statistics.mean_ms;
            Comparison { statistics: earlier, load_ms: old.load_ms, build_ms: old.build_ms, speedup, differs_in }
        });
        Self { setup, statistics, frames_per_second, rays_per_second, times, baseline }
    }
}

impl fmt::Display for Setup {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { scene, spheres, cylinders, triangles, size, shading, threads, simd, frames, target_fps } = self;
        let counted = |count: usize, noun| format!("{count} {noun}{}", if count == 1 { "" } else { "s" });
        let kinds = [(*spheres, "sphere"), (*cylinders, "cylinder"), (*triangles, "triangle")];
        let shapes: Vec<String> =
            kinds.iter().filter(|it| it.0 > 0).map(|&(count, noun)| counted(count, noun)).collect();
        let shapes = if shapes.is_empty() { counted(0, "sphere") } else { shapes.join(", ") };
        let [frames, threads] = [counted(*frames, "frame"), counted(*threads, "thread")];
        write!(out, "{}: {shapes}, {frames} of {size}, {shading}, {threads}, {simd}", escape_controls(scene))?;
        target_fps.map_or(Ok(()), |fps| write!(out, ", live at {fps} frames a second"))
    }
}

impl fmt::Display for Report {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let old = self.baseline.as_ref();
        let before_frames = [
            ("load", self.times.load_ms, old.and_then(|old| old.load_ms)),
            ("build", self.times.build_ms, old.and_then(|old| old.build_ms)),
        ];
        let frames = self.statistics.rows().into_iter().enumerate();
        let frames = frames.map(|(row, (name, now))| (name, now, old.map(|old| old.statistics.rows()[row].1)));

        writeln!(out, "{}", self.setup)?;
        for (name, now, was) in before_frames.into_iter().chain(frames) {
            let change = was.map(|was| format!("   was {was:9.2} ms {:+7.1}%", 100.0 * (now / was - 1.0)));
            writeln!(out, "{name:16}{now:9.2} ms{}", change.unwrap_or_default())?;
        }
        writeln!(out, "{:16}{:9.1}", "frames a second", self.frames_per_second)?;
        if let samples @ [_, ..] = &self.times.samples[..] {
            writeln!(
                out,
                "{:16}{:9.2} a frame",
                "samples a pixel",
                samples.iter().sum::<f64>() / samples.len() as f64
            )?;
        }
        write!(out, "{:16}{:9.1} million", "rays a second", self.rays_per_second / 1e6)?;
        let Some(old) = old else { return Ok(()) };
        let (factor, way) = if old.speedup >= 1.0 { (old.speedup, "faster") } else { (1.0 / old.speedup, "slower") };
        write!(out, "\n{factor:.2} times {way} than the baseline")?;
        old.differs_in
            .iter()
            .try_for_each(|(key, was)| write!(out, "\nthe baseline had {key} = {}", escape_controls(&was.to_string())))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn statistics_of_known_times() {
        let falling: Vec<f64> = (1..=200).rev().map(f64::from).collect();
        let statistics = |mean_ms, median_ms, p95_ms, p99_ms| Statistics { mean_ms, median_ms, p95_ms, p99_ms };
        assert_eq!(Statistics::of(&falling), statistics(100.5, 100.5, 190.0, 198.0));
        assert_eq!(Statistics::of(&[9.0, 1.0, 2.0]), statistics(4.0, 2.0, 9.0, 9.0));
        assert_eq!(Statistics::of(&[7.0]), statistics(7.0, 7.0, 7.0, 7.0));
    }
}
