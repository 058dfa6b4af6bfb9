//! All the shapes of a scene, and the two questions that rays ask of them.

use std::sync::Arc;

use super::beam::{Beam, Waiting};
use super::lanes::*;
use super::light_grid::{Errands, LightGrid};
use super::walk::Walker;
use super::{FARTHEST, Hits, Rays, Segments, Sheet, Tree, flock, sweep};

/// Spheres that share a tree: those that move are kept from those that do not, and clear ones from opaque ones.
#[derive(Clone, Debug)]
pub(crate) struct Group {
    pub tree: Arc<Tree>,
    /// Whether some light passes through them.
    pub is_clear: bool,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Geometry {
    /// A [`LightGrid`] is always of the first.
    pub groups: Vec<Group>,
    pub sheets: Vec<Sheet>,
}

/// Which shapes a question is about.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Among {
    All,
    Opaque,
    Clear,
}

impl Among {
    fn includes(self, is_clear: bool) -> bool {
        self == Self::All || is_clear == (self == Self::Clear)
    }
}

/// What a number in [`Hits::shape`] stands for.
pub(crate) enum Shape {
    Sheet(usize),
    /// By its source.
    Ball(u32),
}

impl Geometry {
    /// Each group, with the number of its first sphere.
    #[inline]
    pub fn numbered_groups(&self) -> impl Iterator<Item = (u32, &Group)> {
        self.groups
            .iter()
            .scan(0, |next, group| Some((std::mem::replace(next, *next + group.tree.capacity() as u32), group)))
    }

    pub fn shape(&self, number: u32) -> Option<Shape> {
        if number >= Hits::SHEET {
            return (number != Hits::NOTHING).then_some(Shape::Sheet((number - Hits::SHEET) as usize));
        }
        let (first, group) = self.numbered_groups().take_while(|&(first, _)| first <= number).last()?;
        group.tree.ball((number - first) as usize).map(|ball| Shape::Ball(ball.source))
    }

    /// Starts `hits` off with the sheets.
    #[simd]
    fn meet_sheets<S: Simd>(&self, simd: S, among: Among, rays: &Rays, hits: &mut Hits) {
        for packet in rays.live.packets(simd) {
            // Dead lanes get no distance, so nothing is ever nearer.
            let mut nearest = splat(simd, FARTHEST).or_else(rays.live.mask(simd, packet), 0.0);
            let mut shape = splat(simd, Hits::NOTHING);
            for (index, sheet) in self.sheets.iter().enumerate() {
                if among.includes(sheet.is_clear) {
                    let distance =
                        sheet.distance(simd, rays.origin.get(simd, packet), rays.direction.get(simd, packet));
                    let found = distance.simd_gt(0.0) & distance.simd_lt(nearest);
                    nearest = found.select(distance, nearest);
                    shape = found.select(splat(simd, Hits::SHEET + index as u32), shape);
                }
            }
            hits.distance.set(packet, nearest);
            hits.shape.set(packet, shape);
        }
    }

    #[simd]
    fn remove_behind_sheets<S: Simd>(&self, simd: S, among: Among, segments: Segments<'_>, clear: &mut Selection) {
        for &sheet in self.sheets.iter().filter(|sheet| among.includes(sheet.is_clear)) {
            for packet in clear.packets(simd) {
                let (origin, direction) = (segments.origin.get(simd, packet), segments.direction.get(simd, packet));
                clear[packet] &= !bits(sheet.is_crossed(simd, origin, direction, segments.length.get(simd, packet)));
            }
        }
    }
}

/// One thread's working memory for tracing, and its count of rays.
pub(crate) struct Tracer {
    walker: Walker,
    errands: Box<Errands>,
    beam_stack: Vec<Waiting>,
    flock_stack: flock::Stack,
    pub ray_count: u64,
}

impl Tracer {
    pub fn new() -> Self {
        Self { walker: Walker::new(), errands: zeroed(), beam_stack: Vec::new(), flock_stack: Vec::new(), ray_count: 0 }
    }

    /// Finds what each live ray meets first. `beam` describes the rays, if they are a tile of a flat picture.
    #[simd]
    pub fn find_nearest<S: Simd>(
        &mut self,
        simd: S,
        geometry: &Geometry,
        among: Among,
        rays: &Rays,
        beam: Option<&Beam>,
        hits: &mut Hits,
    ) {
        self.ray_count += rays.live.count() as u64;
        geometry.meet_sheets(simd, among, rays, hits);
        for (first, Group { tree, .. }) in
            geometry.numbered_groups().filter(|(_, group)| among.includes(group.is_clear))
        {
            match beam {
                Some(beam) => beam.find_nearest(simd, tree, first, rays, hits, &mut self.beam_stack),
                None if sweep::suits(tree) => sweep::find_nearest(simd, tree, first, rays, hits),
                None => {
                    let scattered = flock::find_nearest(simd, tree, first, rays, hits, &mut self.flock_stack);
                    self.walker.find_nearest(simd, tree, first, rays, &scattered, hits);
                }
            }
        }
    }

    /// Takes out of `clear` the segments that cross a surface. They may come with the grid of the light they run to.
    #[simd]
    pub fn remove_blocked<S: Simd>(
        &mut self,
        simd: S,
        geometry: &Geometry,
        among: Among,
        segments: Segments<'_>,
        grid: Option<&LightGrid>,
        clear: &mut Selection,
    ) {
        self.ray_count += clear.count() as u64;
        geometry.remove_behind_sheets(simd, among, segments, clear);
        for (first, Group { tree, .. }) in
            geometry.numbered_groups().filter(|(_, group)| among.includes(group.is_clear))
        {
            if clear.is_empty() {
                return;
            }
            if sweep::suits(tree) {
                sweep::remove_blocked(simd, tree, segments, clear);
                continue;
            }
            let doubtful = match grid {
                Some(grid) if first == 0 => grid.remove_blocked(simd, segments, clear, &mut self.errands),
                _ => *clear,
            };
            if !doubtful.is_empty() {
                let scattered = flock::remove_blocked(simd, tree, segments, &doubtful, clear, &mut self.flock_stack);
                self.walker.remove_blocked(simd, tree, first, segments, &scattered, clear);
            }
        }
    }
}
