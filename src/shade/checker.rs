//! A checker at a point, and its mean over a pixel's footprint.
//!
//! Over a box along its axes, that has a closed form. A slanting view draws the footprint out, and one box around a
//! diagonal would be far too large. So it is covered by a row of smaller ones.

use crate::simd::*;
use crate::trace::Surfaces;

/// A footprint gets one more box for each such part of a cell that it runs across a second axis.
const BOXES_PER_CELL: f32 = 6.0;
const MOST_BOXES: f32 = 4.0;

/// Whether a point, in cells, lies in an even one.
#[inline(always)]
pub(super) fn is_even<S: Simd>(cell: Vec3<S>) -> Mask<S> {
    ((cell.x.floor() + cell.y.floor() + cell.z.floor()).to_int::<Int<S>>() & 1).simd_eq(0)
}

/// For one packet, the mean of a function that is 1 in even cells and −1 in odd ones.
#[inline(never)]
#[simd]
pub(super) fn mean_sign<S: Simd>(simd: S, surfaces: &Surfaces, packet: usize, cells_per_unit: Float<S>) -> Float<S> {
    let (cell, normal) = (surfaces.texture_point.get(simd, packet) * cells_per_unit, surfaces.normal.get(simd, packet));
    let width = surfaces.texture_width.get(simd, packet) * cells_per_unit;
    let stretch = surfaces.texture_stretch.get(simd, packet) * cells_per_unit;
    let Vec3 { x, y, z } = stretch.abs();
    let crosses_a_side =
        is_near_side(cell.x, width + x) | is_near_side(cell.y, width + y) | is_near_side(cell.z, width + z);
    if bits(crosses_a_side) & surfaces.hit[packet] == 0 {
        return splat(simd, 1.0).or_else(is_even(cell), -1.0);
    }
    let second_longest = x.min(y).max(x.max(y).min(z)).or_else(surfaces.hit.mask(simd, packet), 0.0);
    let boxes = second_longest.reduce_max().mul_add(BOXES_PER_CELL, 1.0).min(MOST_BOXES) as u32;

    let step = stretch * splat(simd, 1.0 / boxes as f32);
    let mut waves = [
        SquareWave::new(cell.x, normal.x, width, step.x, boxes),
        SquareWave::new(cell.y, normal.y, width, step.y, boxes),
        SquareWave::new(cell.z, normal.z, width, step.z, boxes),
    ];
    let mut sum = splat(simd, 0.0);
    for _ in 0..boxes {
        sum += waves[0].next_integral() * waves[1].next_integral() * waves[2].next_integral();
    }
    sum / (waves[0].length * waves[1].length * waves[2].length * boxes as f32)
}

/// Whether an interval of this `length` around `cell` reaches into another cell.
#[inline(always)]
fn is_near_side<S: Simd>(cell: Float<S>, length: Float<S>) -> Mask<S> {
    ((cell - cell.round_ties_even()).abs() * 2.0).simd_lt(length) & cell.simd_ne(0.0)
}

/// A checker along one axis, and a row of intervals on it. All is in periods, which are two cells.
struct SquareWave<S: Simd> {
    start: Float<S>,
    length: Float<S>,
    step: Float<S>,
}

impl<S: Simd> SquareWave<S> {
    /// For `count` intervals around `cell`, `step` cells apart.
    #[inline(always)]
    fn new(cell: Float<S>, normal: Float<S>, width: Float<S>, step: Float<S>, count: u32) -> Self {
        let square = step.mul_add(step, (-normal).mul_add(normal, 1.001) * width * width).max(1.6e-5).min(1e12);
        let length = square * square.rough_inverse_sqrt() * 0.5;
        let middle = cell * 0.5 - (cell * 0.5).floor();
        let start = step.mul_add(-0.25 * (count - 1) as f32, length.mul_add(-0.5, middle));
        // An axis that a plane does not count along is 0 throughout, and so in an even cell.
        let counts = cell.simd_ne(0.0);
        Self {
            start: start.or_else(counts, 0.0),
            length: length.or_else(counts, 0.5),
            step: (step * 0.5).or_else(counts, 0.0),
        }
    }

    /// The wave's integral is a triangle wave.
    #[inline(always)]
    fn next_integral(&mut self) -> Float<S> {
        let (start, end) = (self.start, self.start + self.length);
        self.start += self.step;
        (end - end.round_ties_even()).abs() - (start - start.round_ties_even()).abs()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// On a floor, by adding up points of a thin footprint.
    fn summed([x, z]: [f32; 2], [along_x, along_z]: [f32; 2]) -> f32 {
        let sign =
            |share: f32| 1.0 - 2.0 * ((x + share * along_x).floor() + (z + share * along_z).floor()).rem_euclid(2.0);
        (0..1000).map(|step| sign((step as f32 + 0.5) / 1000.0 - 0.5)).sum::<f32>() / 1000.0
    }

    /// One box around the diagonal would give about 0, where the truth runs from −1 to 1.
    #[test]
    fn a_long_footprint_gets_the_mean_along_it_in_any_direction() {
        let point = |lane: usize| [0.13 * lane as f32 - 0.9, 0.37];
        for (along, slack) in
            [([0.0, 0.0], 1e-6), ([0.0, 1.3], 0.01), ([3.1, 0.0], 0.01), ([1.0, 1.0], 0.25), ([0.4, -0.7], 0.15)]
        {
            let mut surfaces = zeroed::<Surfaces>();
            surfaces.hit[0] = u16::MAX;
            for lane in 0..LANES {
                [surfaces.texture_point.0[0][lane], surfaces.texture_point.0[2][lane]] = point(lane);
                [surfaces.texture_stretch.0[0][lane], surfaces.texture_stretch.0[2][lane]] = along;
                (surfaces.normal.0[1][lane], surfaces.texture_width[lane]) = (1.0, 0.001);
            }
            for level in SimdLevel::available() {
                let means = with_simd!(level, simd => *mean_sign(simd, &surfaces, 0, splat(simd, 1.0)));
                for (lane, mean) in means.into_iter().enumerate() {
                    let expected = summed(point(lane), along);
                    assert!((mean - expected).abs() < slack, "{along:?}, lane {lane}: {mean}, not {expected}");
                }
            }
        }
    }
}
