//! A tile of new samples in rows, and all that is worked out about them on the way into the picture.

use bytemuck::Zeroable;

use super::frame::LiveContext;
use super::history::Texel;
use super::plane::{ROW, TileChannel, TileChannel3, place};
use super::resolve::SampleUpdate;
use super::trace::TracedTile;
use crate::camera::Tile;
use crate::render::accumulator::bounded;
use crate::scene::Shading;
use crate::simd::*;

/// The packets that lie in a tile's margin: of a neighbour to its left, in its own column, and to its right.
const NEAR_COLUMNS: [u64; 3] = [0xc0c0_c0c0_c0c0_c0c0, u64::MAX, 0x0303_0303_0303_0303];
/// Likewise above it, in its own row, and below it.
const NEAR_ROWS: [u64; 3] = [0xffff << 48, u64::MAX, 0xffff];

#[derive(Zeroable)]
pub(super) struct Samples {
    /// Whether the margin holds the samples of the neighbouring tiles. Where it has none, `passes`, `normal` and
    /// `nearness` are 0.
    pub has_neighbours: bool,
    pub color: TileChannel3,
    /// How often each sample was traced: 0 outside the picture.
    pub passes: TileChannel,

    // For the spatial filters.
    pub normal: TileChannel3,
    pub reflectance: TileChannel3,
    pub indirect: TileChannel3,
    /// See [`crate::shade::GBuffer::cached_samples`].
    pub cached_samples: TileChannel,
    /// See [`crate::shade::GBuffer::sharp_share`].
    pub sharp_share: TileChannel,
    /// 1 / distance.
    pub nearness: TileChannel,
    /// The radius of the circle of confusion, in pixels.
    pub defocus: TileChannel,
    /// 1 / radius² of the filter in hand, in samples.
    pub inverse_radius: TileChannel,
    /// −1 over the difference in nearness, for each sample apart, at which a tap no longer counts.
    pub tolerance: TileChannel,
    pub half_filtered: TileChannel3,

    /// The history at each sample, and the drift of its block, row by row.
    pub picked: ([Texel; BATCH], [u32; BATCH]),
    pub old_color: TileChannel3,
    /// After the drift.
    pub old_weight: TileChannel,
    pub change: SampleUpdate,
    pub scratch: [TileChannel; 5],
}

/// Some packets of a tile, and how far their places lie from those in the tile itself.
struct Part<'a> {
    tile: &'a TracedTile,
    packets: u64,
    shift: isize,
}

impl Part<'_> {
    #[inline(always)]
    fn place(&self, packet: usize) -> usize {
        let [x, y] = Tile::corner_of(packet % PACKETS);
        place(x, y).wrapping_add_signed(self.shift)
    }
}

impl Samples {
    /// Takes the samples of the tile at `place`, and those around it if the frame keeps `all` its tiles.
    pub fn lay_out<S: Simd>(
        &mut self,
        simd: S,
        frame: &LiveContext<'_>,
        own: &TracedTile,
        place: [usize; 2],
        all: &[Box<TracedTile>],
    ) {
        let is_filtered = own.has_hit() && (frame.has_defocus || frame.filters_indirect);
        let had_neighbours = std::mem::replace(&mut self.has_neighbours, is_filtered && !all.is_empty());
        if had_neighbours {
            (self.passes, self.normal, self.nearness) = Zeroable::zeroed();
        }
        let neighbours = frame.grid.neighbours(place).filter(|_| is_filtered).filter_map(|(index, [right, down])| {
            Some(Part {
                tile: all.get(index)?,
                packets: NEAR_COLUMNS[(right.signum() + 1) as usize] & NEAR_ROWS[(down.signum() + 1) as usize],
                shift: down * ROW as isize + right,
            })
        });
        // Tiles may share a row, so the own one comes last.
        for part in neighbours.chain([Part { tile: own, packets: u64::MAX, shift: 0 }]) {
            self.lay_out_colors(simd, &part);
            if is_filtered {
                self.lay_out_guides(simd, frame, &part);
            }
        }
        if self.has_neighbours {
            // Taps must not pass from the end of one row to the start of the next.
            self.normal.0.iter_mut().for_each(TileChannel::separate_rows);
        }
    }

    #[simd]
    fn lay_out_colors<S: Simd>(&mut self, simd: S, part: &Part<'_>) {
        for packet in set_bits(part.packets) {
            let (color, passes) = part.tile.mean(simd, packet);
            self.color.set_packet(part.place(packet), color);
            self.passes.set_packet(part.place(packet), passes);
        }
    }

    #[simd]
    fn lay_out_guides<S: Simd>(&mut self, simd: S, frame: &LiveContext<'_>, part: &Part<'_>) {
        let gbuffer = &part.tile.gbuffer;
        for packet in set_bits(part.packets) {
            let place = part.place(packet);
            let (hit, distance) = (gbuffer.hit.mask(simd, packet), gbuffer.distance.get(simd, packet));
            if frame.has_defocus {
                self.defocus.set_packet(place, frame.ray_generator.defocus_radius(distance));
            }
            if frame.filters_indirect {
                let reflectance = bounded(gbuffer.reflectance.get(simd, packet))
                    .min(Vec3::splat(simd, [frame.brightest.max(4.0); 3]));
                // Cut off just where the colour is. What the colour had beyond it would escape the filter, as a firefly.
                let most = Vec3::splat(simd, [frame.brightest; 3]) / reflectance.max(Vec3::splat(simd, [1e-3; 3]));
                let indirect = bounded(gbuffer.indirect.get(simd, packet)).min(most);
                self.nearness.set_packet(place, (1.0 / distance).min(1e18).or_else(hit, 0.0));
                self.normal.set_packet(place, gbuffer.normal.get(simd, packet).only(hit));
                self.reflectance.set_packet(place, reflectance.only(hit));
                self.indirect.set_packet(place, indirect.only(hit));
                let is_cached = frame.shading.visibility_cache.is_some();
                let cached = if is_cached { gbuffer.cached_samples.get(simd, packet) } else { splat(simd, 0.0) };
                self.cached_samples.set_packet(place, cached.or_else(hit, 0.0));
                let is_path = frame.shading.shading == Shading::Path;
                let share = if is_path { gbuffer.sharp_share.get(simd, packet) } else { splat(simd, 0.0) };
                self.sharp_share.set_packet(place, share.or_else(hit, 0.0));
            }
        }
    }
}
