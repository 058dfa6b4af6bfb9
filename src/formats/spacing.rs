//! The median nearest-neighbour distance, estimated from a sample in constant memory.

use nalgebra::Point3;
use rayon::prelude::*;

use crate::scene::median;
use crate::sort;

/// The particles whose nearest neighbours are looked for: enough for a steady median.
const PROBES: usize = 127;
/// Particles between two narrowings of the search.
const BATCH: usize = 4096;

/// The median distance to the nearest particle at another position, if there are two positions.
pub(crate) fn spacing(centers: &[Point3<f64>]) -> Option<f64> {
    let count = centers.len().min(PROBES);
    // Golden-ratio steps do not alias with the period of a lattice.
    let index = |probe: usize| match count {
        PROBES => ((probe as f64 * 0.618_033_988_749_895).fract() * centers.len() as f64) as usize,
        _ => probe,
    };
    let mut indices: Vec<usize> = (0..count).map(index).collect();
    let spread = |axis: &usize| median(indices.iter().map(|&i| (centers[i][*axis] - centers[indices[0]][*axis]).abs()));
    let axis = (0..3).filter(|_| count > 1).max_by(|a, b| spread(a).total_cmp(&spread(b)))?;
    sort::by(&mut indices, |&a, &b| centers[a][axis].total_cmp(&centers[b][axis]));
    indices.dedup_by_key(|index| centers[*index]);
    let probes: Vec<Point3<f64>> = indices.iter().map(|&index| centers[index]).collect();

    // Neighbours in the file are often neighbours in space, which gives the search a narrow start.
    let nearby = |&index: &usize| centers[index.saturating_sub(64)..].iter().take(129);
    let start: Vec<f64> = (indices.iter())
        .map(|index| nearby(index).fold(f64::INFINITY, |least, other| nearer(least, &centers[*index], other)))
        .collect();
    let nearest = (centers.par_chunks(BATCH))
        .fold(|| start.clone(), |nearest, batch| search(nearest, batch, &probes, axis))
        .reduce(|| start.clone(), |a, b| a.iter().zip(b).map(|(a, b)| a.min(b)).collect());
    Some(median(nearest.into_iter()).sqrt()).filter(|spacing| spacing.is_finite())
}

/// Lowers each probe's squared distance. What lies beyond the present median cannot change the median, so each particle
/// meets only the probes that are within that much of it along the axis by which they are sorted.
fn search(mut nearest: Vec<f64>, batch: &[Point3<f64>], probes: &[Point3<f64>], axis: usize) -> Vec<f64> {
    let reach = median(nearest.iter().copied()).sqrt();
    for center in batch {
        let first = probes.partition_point(|probe| probe[axis] < center[axis] - reach);
        let within = probes[first..].iter().take_while(|probe| probe[axis] <= center[axis] + reach);
        for (probe, least) in within.zip(&mut nearest[first..]) {
            *least = nearer(*least, probe, center);
        }
    }
    nearest
}

fn nearer(least: f64, probe: &Point3<f64>, other: &Point3<f64>) -> f64 {
    let squared = (probe - other).norm_squared();
    if squared > 0.0 && squared < least { squared } else { least }
}
