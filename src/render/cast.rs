//! Sorting a scene's shapes into the forms that the tracer has.

use std::collections::HashMap;
use std::sync::Arc;

use nalgebra::Point3;
use rayon::prelude::*;

use super::space::Space;
use crate::scene::{Color, Material, ObjectId, Particles, Scene, Sphere};
use crate::shade::{Materials, MaterialsBuilder};
use crate::trace::{Ball, Group, Shape, Sheet, Tree};

/// A sphere with a local radius above this, whose surface passes near the origin, is traced as a [`Sheet`].
const GIANT_RADIUS: f64 = 256.0;
/// Every ray tries every sheet, so there cannot be many.
const MOST_GIANTS: usize = 16;

/// A scene's shapes and materials in local space. A sphere's source is its place among all the scene's spheres:
/// first the single ones, then each group of particles.
#[derive(Debug)]
pub(super) struct Cast {
    pub space: Space,
    pub materials: Materials,
    pub sheets: Vec<Sheet>,
    sheet_objects: Vec<ObjectId>,
    /// By source.
    movers: Vec<(u32, Sphere)>,
    sphere_tags: Vec<u32>,
    /// The source of each group's first particle.
    group_starts: Vec<u32>,
}

/// Where a group of particles gets its tags.
enum Tags<'a> {
    Same(u32),
    WithColors(u32, &'a [[u8; 3]]),
    Listed(Vec<u32>),
}

impl<'a> Tags<'a> {
    fn of(group: &'a Particles, materials: &mut MaterialsBuilder) -> Self {
        if group.colors.is_empty() {
            return Self::Same(materials.tag(&group.material));
        }
        if let Some(tag) = materials.tag_for_own_colors(&group.material) {
            return Self::WithColors(tag, &group.colors);
        }
        let mut known = HashMap::new();
        let painted = |color| Material { color: Color::from_srgb(color), ..group.material };
        Self::Listed(
            group
                .colors
                .iter()
                .map(|&color| *known.entry(color).or_insert_with(|| materials.tag(&painted(color))))
                .collect(),
        )
    }

    fn get(&self, index: usize) -> u32 {
        match *self {
            Self::Same(tag) => tag,
            Self::WithColors(tag, colors) => {
                tag | u32::from_be_bytes([0, colors[index][0], colors[index][1], colors[index][2]])
            }
            Self::Listed(ref tags) => tags[index],
        }
    }
}

impl Cast {
    /// Also gives the groups of spheres that stand still, the opaque one first.
    pub fn new(scene: &Scene) -> (Self, Vec<Group>) {
        let space = Space::of(scene);
        let mut materials = MaterialsBuilder::new(space.scale);
        // Particles go first, as only the first rows can take colours of their own.
        let particle_tags: Vec<Tags<'_>> =
            scene.particles.iter().map(|group| Tags::of(group, &mut materials)).collect();
        let sphere_tags = scene.spheres.iter().map(|sphere| materials.tag(&sphere.material)).collect();
        let plane_tags: Vec<u32> = scene.planes.iter().map(|plane| materials.tag(&plane.material)).collect();
        let starts = scene
            .particles
            .iter()
            .scan(scene.spheres.len(), |next, group| Some(std::mem::replace(next, *next + group.len()) as u32));
        let mut cast = Self {
            space,
            materials: materials.finish(),
            sheets: Vec::new(),
            sheet_objects: Vec::new(),
            movers: (0..).zip(scene.spheres.iter().copied()).filter(|(_, sphere)| sphere.motion.is_some()).collect(),
            sphere_tags,
            group_starts: starts.collect(),
        };
        let tag_of = |cast: &Self, source| match cast.sphere_object(source) {
            ObjectId::Particle { group, index } => particle_tags[group].get(index),
            _ => cast.sphere_tags[source as usize],
        };

        for (index, plane) in scene.planes.iter().enumerate() {
            let sheet = Sheet::plane(space.local(plane.point), plane.normal, cast.period(&plane.material));
            cast.add_sheet(sheet, &plane.material, plane_tags[index], ObjectId::Plane(index));
        }
        let mut groups = Vec::new();
        for is_clear in [false, true] {
            let mut balls = cast.still_balls(scene, is_clear);
            let mut giants = 0;
            balls.retain(|ball| {
                if f64::from(ball.radius) > GIANT_RADIUS
                    && giants < MOST_GIANTS
                    && cast.add_giant(scene, ball.source, tag_of(&cast, ball.source))
                {
                    giants += 1;
                    return false;
                }
                is_traceable(ball)
            });
            groups.extend(group(balls, is_clear, |source| tag_of(&cast, source)));
        }
        (cast, groups)
    }

    pub fn has_movers(&self) -> bool {
        !self.movers.is_empty()
    }

    /// The spheres that move, as they are after `seconds`, less those with a `hidden` centre.
    pub fn moving_groups(&self, seconds: f64, hidden: impl Fn([f32; 3]) -> bool) -> impl Iterator<Item = Group> {
        [false, true].into_iter().filter_map(move |is_clear| {
            let alike = self.movers.iter().filter(|(_, sphere)| (sphere.material.transmit > 0.0) == is_clear);
            let balls = alike.map(|(source, sphere)| self.ball(sphere.center_at(seconds), sphere.radius, *source));
            let balls = balls.filter(|ball| is_traceable(ball) && !hidden(ball.center));
            group(balls.collect(), is_clear, |source| self.sphere_tags[source as usize])
        })
    }

    pub fn object(&self, shape: Shape) -> ObjectId {
        match shape {
            Shape::Sheet(index) => self.sheet_objects[index],
            Shape::Ball(source) => self.sphere_object(source),
        }
    }

    fn sphere_object(&self, source: u32) -> ObjectId {
        match self.group_starts.partition_point(|&start| start <= source).checked_sub(1) {
            Some(group) => ObjectId::Particle { group, index: (source - self.group_starts[group]) as usize },
            None => ObjectId::Sphere(source as usize),
        }
    }

    fn ball(&self, center: Point3<f64>, radius: f64, source: u32) -> Ball {
        Ball { center: self.space.local(center).cast().into(), radius: (radius * self.space.scale) as f32, source }
    }

    fn still_balls(&self, scene: &Scene, is_clear: bool) -> Vec<Ball> {
        let is_alike = |material: &Material| (material.transmit > 0.0) == is_clear;
        let spheres =
            (0..).zip(&scene.spheres).filter(|(_, sphere)| sphere.motion.is_none() && is_alike(&sphere.material));
        let groups = || scene.particles.iter().zip(&self.group_starts).filter(|(group, _)| is_alike(&group.material));
        let mut balls = Vec::with_capacity(scene.spheres.len() + groups().map(|(group, _)| group.len()).sum::<usize>());
        balls.extend(spheres.map(|(source, sphere)| self.ball(sphere.center, sphere.radius, source)));
        for (group, start) in groups() {
            let particles = group.centers.par_iter().zip(&group.radii).enumerate();
            balls.par_extend(
                particles.map(|(index, (&center, &radius))| self.ball(center, radius.into(), start + index as u32)),
            );
        }
        balls
    }

    /// Makes a sheet of a large sphere if its surface passes near the origin, and says whether it did.
    fn add_giant(&mut self, scene: &Scene, source: u32, tag: u32) -> bool {
        let object = self.sphere_object(source);
        let Sphere { center, radius, material, .. } = match object {
            ObjectId::Particle { group, index } => {
                let group = &scene.particles[group];
                Sphere::new(group.centers[index], group.radii[index].into(), group.material)
            }
            _ => scene.spheres[source as usize],
        };
        let (center, radius) = (self.space.local(center), radius * self.space.scale);
        let is_near = (center.coords.norm() - radius).abs() < (radius / 4.0).min(Space::LIMIT);
        if is_near {
            self.add_sheet(Sheet::sphere(center, radius, self.period(&material)), &material, tag, object);
        }
        is_near
    }

    fn add_sheet(&mut self, mut sheet: Sheet, material: &Material, tag: u32, object: ObjectId) {
        (sheet.tag, sheet.is_clear) = (tag, material.transmit > 0.0);
        self.sheets.push(sheet);
        self.sheet_objects.push(object);
    }

    /// The local length after which a material's pattern repeats.
    fn period(&self, material: &Material) -> f64 {
        material.checker.map_or(1.0, |checker| 2.0 * checker.size * self.space.scale)
    }
}

/// Whether a sphere has a size, and lies within local space.
fn is_traceable(ball: &Ball) -> bool {
    ball.radius > 0.0 && ball.center.iter().all(|part| part.abs() + ball.radius <= Space::LIMIT as f32)
}

fn group(balls: Vec<Ball>, is_clear: bool, tag_of: impl Fn(u32) -> u32 + Sync) -> Option<Group> {
    (!balls.is_empty()).then(|| Group { tree: Arc::new(Tree::new(balls, tag_of)), is_clear })
}
