//! Choosing a glowing sphere to sample, by how bright it looks from a point.
//!
//! The spheres are grouped by sixteens, and the groups again. A choice goes down through the levels, and weighs the
//! sixteen members of a group at once, so that thousands of spheres cost three steps.

use std::f32::consts::TAU;

use nalgebra::Vector3;

use super::Materials;
use super::optics::cone_drop;
use crate::scene::Color;
use crate::trace::Geometry;
use crate::trace::lanes::*;

// Columns of a group. The first three are the centre.
const RADIUS: usize = 3;
const POWER: usize = 4;

/// A glowing sphere, or a ball around several.
#[derive(Clone, Copy)]
struct Glow {
    center: Vector3<f32>,
    radius: f32,
    power: f32,
}

#[derive(Debug)]
pub(crate) struct Emitters {
    /// From the top, which is one group, to the spheres themselves.
    levels: Vec<Vec<[Lanes; 5]>>,
    colors: Vec<[Lanes; 3]>,
    /// Each sphere's number among the shapes, rising.
    shapes: Vec<u32>,
}

/// Sixteen choices.
pub(super) struct Chosen<S: Simd> {
    pub center: Vec3<S>,
    pub radius: Float<S>,
    pub color: Vec3<S>,
    /// 0 where nothing could be chosen.
    pub probability: Float<S>,
}

impl Emitters {
    /// The glowing spheres, if there are any. They keep the order of their trees, in which neighbours are near.
    pub fn find(geometry: &Geometry, materials: &Materials) -> Option<Self> {
        let (mut glows, mut colors, mut shapes) = (Vec::new(), Vec::new(), Vec::new());
        for (first, group) in geometry.numbered_groups() {
            for number in 0..group.tree.capacity() {
                let color = materials.emission(group.tree.tag(number));
                if let Some(ball) = group.tree.ball(number).filter(|_| color != Color::BLACK) {
                    let power = (color.0.iter().sum::<f32>() * ball.radius * ball.radius).clamp(1e-20, 1e25);
                    glows.push(Glow { center: ball.center.into(), radius: ball.radius, power });
                    colors.push(color.0);
                    shapes.push(first + number as u32);
                }
            }
        }
        let mut levels = Vec::new();
        while !glows.is_empty() {
            levels.insert(
                0,
                by_sixteens(
                    glows.iter().map(|glow| [glow.center.x, glow.center.y, glow.center.z, glow.radius, glow.power]),
                ),
            );
            glows = if glows.len() > LANES { glows.chunks(LANES).map(around).collect() } else { Vec::new() };
        }
        (!shapes.is_empty()).then(|| Self { levels, colors: by_sixteens(colors.into_iter()), shapes })
    }

    /// Chooses a sphere for each of the `wanted` points, by `chance` in [0, 1).
    #[inline(always)]
    pub(super) fn choose<S: Simd>(&self, points: Vec3<S>, chance: Float<S>, wanted: u16) -> Chosen<S> {
        let simd = chance.simd;
        let (mut indices, mut probabilities) = (Lanes([0u32; LANES]), Lanes([1.0; LANES]));
        for lane in set_bits(if self.shapes.len() > 1 { wanted } else { 0 }) {
            let point = Vec3::splat(simd, [points.x[lane], points.y[lane], points.z[lane]]);
            let (mut index, mut probability, mut chance) = (0, 1.0, chance[lane]);
            for level in 0..self.levels.len() {
                let weights = self.weights(level, index, point);
                let mut sums = weights + weights.shift_elements_right::<1>(0.0);
                sums += sums.shift_elements_right::<2>(0.0);
                sums += sums.shift_elements_right::<4>(0.0);
                sums += sums.shift_elements_right::<8>(0.0);
                let (total, mark) = (sums[LANES - 1], chance * sums[LANES - 1]);
                // If nothing has any weight the first is taken, with probability 0.
                let member = bits(sums.simd_gt(mark) & weights.simd_gt(0.0)).trailing_zeros() as usize % LANES;
                probability *= weights[member] / total.max(f32::MIN_POSITIVE);
                chance = (1.0 - (sums[member] - mark) / weights[member].max(f32::MIN_POSITIVE)).clamp(0.0, 0.999_999);
                index = index * LANES + member;
            }
            (indices.0[lane], probabilities.0[lane]) = (index as u32, probability);
        }
        let spheres = Rows::new(&self.levels[self.levels.len() - 1], indices.load(simd), wanted);
        let color = spheres.of(&self.colors).vector(0);
        Chosen {
            center: spheres.vector(0),
            radius: spheres.field(RADIUS),
            color,
            probability: probabilities.load(simd),
        }
    }

    /// The density over directions with which sampling from `origin` finds a shape. 0 if it never does.
    #[inline(always)]
    pub(super) fn density<S: Simd>(&self, origin: Vec3<S>, shape: u32) -> f32 {
        let Ok(sphere) = self.shapes.binary_search(&shape) else { return 0.0 };
        let (mut index, mut probability) = (sphere, 1.0);
        for level in (0..self.levels.len()).rev() {
            let weights = self.weights(level, index / LANES, origin);
            probability *= weights[index % LANES] / weights.reduce_sum().max(f32::MIN_POSITIVE);
            index /= LANES;
        }
        let (squared_distance, squared_radius) = measure(&self.levels[self.levels.len() - 1][sphere / LANES], origin);
        probability / (TAU * cone_drop(squared_radius / squared_distance)[sphere % LANES]).max(f32::MIN_POSITIVE)
    }

    /// How bright each member of a group looks from a point. A sphere cannot be sampled from inside.
    #[inline(always)]
    fn weights<S: Simd>(&self, level: usize, group: usize, point: Vec3<S>) -> Float<S> {
        let group = &self.levels[level][group];
        let (squared_distance, squared_radius) = measure(group, point);
        let weights = group[POWER].load(point.x.simd) / squared_distance.max(squared_radius).max(1e-10);
        if level + 1 < self.levels.len() {
            weights
        } else {
            weights.or_else(squared_distance.simd_gt(squared_radius), 0.0)
        }
    }
}

/// The squares of the distance from `point` to each member of a group, and of the member's radius.
#[inline(always)]
fn measure<S: Simd>([x, y, z, radius, _]: &[Lanes; 5], point: Vec3<S>) -> (Float<S>, Float<S>) {
    let simd = point.x.simd;
    let center = Vec3::new(x.load(simd), y.load(simd), z.load(simd));
    ((center - point).length_squared(), radius.load(simd) * radius.load(simd))
}

/// One glow for several, at the centre of their power and as large as their spread.
fn around(glows: &[Glow]) -> Glow {
    let power: f32 = glows.iter().map(|glow| glow.power).sum();
    let center: Vector3<f32> = glows.iter().map(|glow| glow.center * (glow.power / power)).sum();
    let spread: f32 = glows
        .iter()
        .map(|glow| ((glow.center - center).norm_squared() + glow.radius.powi(2)) * (glow.power / power))
        .sum();
    Glow { center, radius: spread.sqrt(), power }
}

/// Rows as blocks of sixteen, filled up with zeros.
fn by_sixteens<const FIELDS: usize>(rows: impl ExactSizeIterator<Item = [f32; FIELDS]>) -> Vec<[Lanes; FIELDS]> {
    let mut blocks = vec![[Lanes::default(); FIELDS]; rows.len().div_ceil(LANES)];
    for (index, row) in rows.enumerate() {
        for (column, value) in blocks[index / LANES].iter_mut().zip(row) {
            column.0[index % LANES] = value;
        }
    }
    blocks
}
