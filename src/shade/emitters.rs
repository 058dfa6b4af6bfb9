//! A light tree: choosing an emissive primitive to sample, by how bright it looks from a point (after Conty Estevez and
//! Kulla, "Importance Sampling of Many Lights with Adaptive Tree Splitting", 2018).
//!
//! The emitters are grouped by sixteens, and the groups again. A choice goes down through the levels, and weighs the
//! sixteen members of a group at once, so that thousands of them cost three steps.
//!
//! Instances, and triangles with holes or an emission texture, are not in the tree. Paths find them only by the BSDF.

use std::f32::consts::TAU;

use nalgebra::Vector3;

use super::Materials;
use super::sampling::one_minus_cos;
use crate::scene::Color;
use crate::simd::*;
use crate::trace::{AreaSample, Geometry, Hits, Rays, Sampleable};

// Columns of a group. The first three are the centre.
const RADIUS: usize = 3;
const POWER: usize = 4;
/// 1 for a true sphere, and 0 for one that stands for something else.
const IS_SPHERE: usize = 5;

/// An emissive sphere, or one that stands for another shape or for several.
#[derive(Clone, Copy)]
struct Emitter {
    center: Vector3<f32>,
    radius: f32,
    power: f32,
    is_sphere: bool,
}

#[derive(Debug)]
pub(crate) struct Emitters {
    /// From the top, which is one group, to the emitters themselves.
    levels: Vec<Vec<[Lanes; 6]>>,
    colors: Vec<[Lanes; 3]>,
    /// Each emitter's primitive ID, rising.
    primitives: Vec<u32>,
}

/// Sixteen choices.
pub(super) struct EmitterChoice<S: Simd> {
    pub index: UInt<S>,
    pub is_sphere: Mask<S>,
    pub center: Vec3<S>,
    pub radius: Float<S>,
    pub color: Vec3<S>,
    /// 0 where nothing could be chosen.
    pub probability: Float<S>,
}

impl Emitters {
    /// The emissive primitives, if there are any. They keep the order of their BVHs, in which neighbours are near.
    pub fn find(geometry: &Geometry, materials: &Materials) -> Option<Self> {
        let (mut emitters, mut colors, mut primitives) = (Vec::new(), Vec::new(), Vec::new());
        for (first_id, group) in geometry.groups_with_first_id() {
            for index in 0..group.primitives.capacity() {
                let color = materials.even_emission(group.primitives.tag(index));
                if let Some(shape) = (color != Color::BLACK).then(|| group.primitives.sampleable(index)).flatten() {
                    let ((center, radius, area), is_sphere) =
                        (shape.extent(), matches!(shape, Sampleable::Sphere { .. }));
                    let power = (color.0.iter().sum::<f32>() * area).clamp(1e-20, 1e25);
                    emitters.push(Emitter { center, radius, power, is_sphere });
                    colors.push(color.0);
                    primitives.push(first_id + index as u32);
                }
            }
        }
        let mut levels = Vec::new();
        while !emitters.is_empty() {
            levels.insert(
                0,
                into_blocks(emitters.iter().map(|emitter| {
                    [
                        emitter.center.x,
                        emitter.center.y,
                        emitter.center.z,
                        emitter.radius,
                        emitter.power,
                        emitter.is_sphere.into(),
                    ]
                })),
            );
            emitters = if emitters.len() > LANES { emitters.chunks(LANES).map(merge).collect() } else { Vec::new() };
        }
        (!primitives.is_empty()).then(|| Self { levels, colors: into_blocks(colors.into_iter()), primitives })
    }

    /// Chooses an emitter for each of the `wanted` points, by `random` in [0, 1).
    #[inline(always)]
    #[simd]
    pub(super) fn choose<S: Simd>(&self, points: Vec3<S>, random: Float<S>, wanted: u16) -> EmitterChoice<S> {
        let simd = random.simd;
        let (mut indices, mut probabilities) = (Lanes([0u32; LANES]), Lanes([1.0; LANES]));
        let ([x, y, z], mut randoms) = ([Lanes(*points.x), Lanes(*points.y), Lanes(*points.z)], Lanes(*random));
        let mut all_weights = [Lanes::default(); LANES];
        // A choice is one long chain of dependent steps. In short loops over the points, the processor overlaps several.
        for level in 0..if self.primitives.len() > 1 { self.levels.len() } else { 0 } {
            for lane in set_bits(wanted).map(|lane| lane % LANES) {
                let point = Vec3::splat(simd, [x.0[lane], y.0[lane], z.0[lane]]);
                all_weights[lane] = Lanes(*self.weights(level, indices.0[lane] as usize, point));
            }
            for lane in set_bits(wanted).map(|lane| lane % LANES) {
                let weights = all_weights[lane].load(simd);
                let sums = running_sums(weights);
                let (total, threshold) = (sums[LANES - 1], randoms.0[lane] * sums[LANES - 1]);
                // If nothing has any weight the first is taken, with probability 0.
                let member = bits(sums.simd_gt(threshold) & weights.simd_gt(0.0)).trailing_zeros() as usize % LANES;
                let weight = all_weights[lane].0[member];
                probabilities.0[lane] *= weight / total.max(f32::MIN_POSITIVE);
                randoms.0[lane] =
                    (1.0 - (sums[member] - threshold) / weight.max(f32::MIN_POSITIVE)).clamp(0.0, 0.999_999);
                indices.0[lane] = indices.0[lane] * LANES as u32 + member as u32;
            }
        }
        let spheres = TableRows::new(&self.levels[self.levels.len() - 1], indices.load(simd), wanted);
        let color = spheres.of(&self.colors).vector(0);
        EmitterChoice {
            index: indices.load(simd),
            is_sphere: spheres.field(IS_SPHERE).simd_gt(0.0),
            center: spheres.vector(0),
            radius: spheres.field(RADIUS),
            color,
            probability: probabilities.load(simd),
        }
    }

    /// A shadow ray to a random point of an emitter that is no sphere: its direction, its length and its pdf over solid
    /// angle, which is 0 if there is none.
    pub(super) fn aim(
        &self,
        geometry: &Geometry,
        index: u32,
        origin: [f32; 3],
        random: [f32; 2],
    ) -> (Vector3<f32>, f32, f32) {
        let sample = shape(geometry, self.primitives[index as usize]).and_then(|shape| shape.sample(random));
        let Some(sample) = sample else { return Default::default() };
        let offset = sample.point - Vector3::from(origin);
        // It ends just off the surface, so as not to be occluded by it.
        let offset = offset - sample.normal * sample.offset.copysign(offset.dot(&sample.normal));
        let length = offset.norm();
        (offset / length, length * (1.0 - 1e-5), over_solid_angle(&sample, origin.into()))
    }

    /// The pdf over solid angle with which sampling from a ray's origin finds what the ray has hit. 0 if it never does.
    #[inline(always)]
    pub(super) fn pdf<S: Simd>(&self, simd: S, geometry: &Geometry, rays: &Rays, hits: &Hits, ray: usize) -> f32 {
        let Ok(sphere) = self.primitives.binary_search(&hits.primitive[ray]) else { return 0.0 };
        let origin = rays.origin.broadcast(simd, ray);
        let (mut index, mut probability) = (sphere, 1.0);
        for level in (0..self.levels.len()).rev() {
            let weights = self.weights(level, index / LANES, origin);
            probability *= weights[index % LANES] / weights.reduce_sum().max(f32::MIN_POSITIVE);
            index /= LANES;
        }
        let group = &self.levels[self.levels.len() - 1][sphere / LANES];
        if group[IS_SPHERE].0[sphere % LANES] == 0.0 {
            return probability * area_pdf(geometry, rays, hits, ray);
        }
        let (squared_distance, squared_radius) = squared_distances_and_radii(group, origin);
        probability / (TAU * one_minus_cos(squared_radius / squared_distance)[sphere % LANES]).max(f32::MIN_POSITIVE)
    }

    /// How bright each member of a group looks from a point. A sphere cannot be sampled from inside.
    #[inline(always)]
    fn weights<S: Simd>(&self, level: usize, group: usize, point: Vec3<S>) -> Float<S> {
        let group = &self.levels[level][group];
        let (squared_distance, squared_radius) = squared_distances_and_radii(group, point);
        let weights = group[POWER].load(point.x.simd) / squared_distance.max(squared_radius).max(1e-10);
        if level + 1 < self.levels.len() {
            weights
        } else {
            weights.or_else(squared_distance.simd_gt(squared_radius * group[IS_SPHERE].load(point.x.simd)), 0.0)
        }
    }
}

/// For each lane, the sum up to and with it.
#[inline(always)]
fn running_sums<S: Simd>(mut sums: Float<S>) -> Float<S> {
    sums += shifted::<S, 1>(sums);
    sums += shifted::<S, 2>(sums);
    sums += shifted::<S, 4>(sums);
    sums + shifted::<S, 8>(sums)
}

/// Each lane gets the value of that `STEP` before it, or 0.
#[inline(always)]
fn shifted<S: Simd, const STEP: usize>(values: Float<S>) -> Float<S> {
    // With a known 0 this compiles to AVX-512's expansion, and a choice takes half as long again on Zen 5.
    let zero = if has_one_register(values.simd) { std::hint::black_box(0.0) } else { 0.0 };
    values.shift_elements_right::<STEP>(zero)
}

fn shape(geometry: &Geometry, id: u32) -> Option<Sampleable> {
    geometry.locate(id).and_then(|(primitives, index)| primitives.sampleable(index))
}

fn over_solid_angle(sample: &AreaSample, origin: Vector3<f32>) -> f32 {
    let offset = sample.point - origin;
    sample.pdf * offset.norm_squared() * (offset.norm() / offset.dot(&sample.normal).abs())
}

/// The pdf over solid angle with which [`Emitters::aim`] gives a ray that has hit its emitter.
fn area_pdf(geometry: &Geometry, rays: &Rays, hits: &Hits, ray: usize) -> f32 {
    let origin = Vector3::from(rays.origin.of(ray));
    let point = origin + Vector3::from(rays.direction.of(ray)) * hits.distance[ray];
    let sample = shape(geometry, hits.primitive[ray]).and_then(|shape| shape.at(point));
    sample.map(|sample| over_solid_angle(&sample, origin)).filter(|pdf| pdf.is_finite()).unwrap_or(0.0)
}

/// The squares of the distance from `point` to each member of a group, and of the member's radius.
#[inline(always)]
fn squared_distances_and_radii<S: Simd>([x, y, z, radius, ..]: &[Lanes; 6], point: Vec3<S>) -> (Float<S>, Float<S>) {
    let simd = point.x.simd;
    let center = Vec3::new(x.load(simd), y.load(simd), z.load(simd));
    ((center - point).length_squared(), radius.load(simd) * radius.load(simd))
}

/// One emitter for several, at the centre of their power and as large as their spread.
fn merge(emitters: &[Emitter]) -> Emitter {
    let power: f32 = emitters.iter().map(|emitter| emitter.power).sum();
    let center: Vector3<f32> = emitters.iter().map(|emitter| emitter.center * (emitter.power / power)).sum();
    let spread: f32 = emitters
        .iter()
        .map(|emitter| ((emitter.center - center).norm_squared() + emitter.radius.powi(2)) * (emitter.power / power))
        .sum();
    Emitter { center, radius: spread.sqrt(), power, is_sphere: false }
}
