//! Materials as a table that lanes can read. A primitive points into it by its [`tag`].

use std::collections::HashMap;

use super::texture::mip_map::Encoding;
use super::texture::{Channel, Images};
use super::{checker, tag};
use crate::scene::{Color, Material, Texture, TextureId};
use crate::simd::*;
use crate::trace::Surfaces;

// Columns of the table.
const COLOR: usize = 0;
const CHECKER_COLOR: usize = 3;
const CELLS_PER_UNIT: usize = 6;
const SPECULAR: usize = 7;
const SHININESS: usize = 8;
const REFLECT: usize = 9;
const TRANSMIT: usize = 10;
const IOR: usize = 11;
const ROUGHNESS: usize = 12;
const TINT: usize = 13;
const EMISSION: usize = 16;
const METALLIC: usize = 19;
/// For each [`Channel`], a row of the table of images plus 1, or 0.
const IMAGES: usize = 20;
const FIELDS: usize = 23;

/// The features that at least one material uses. Shading skips the work for the others.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Features {
    pub own_colors: bool,
    pub checker: bool,
    pub highlight: bool,
    pub mirror: bool,
    pub glass: bool,
    pub roughness: bool,
    pub tint: bool,
    pub emission: bool,
    pub metal: bool,
    /// For each [`Channel`].
    pub images: [bool; 3],
}

impl Features {
    fn of(material: &Material) -> Self {
        Self {
            own_colors: false,
            checker: material.checker.is_some(),
            highlight: material.specular > 0.0,
            mirror: material.reflect > 0.0 || material.metallic > 0.0,
            glass: material.transmit > 0.0,
            roughness: material.roughness > 0.0,
            tint: material.tint != Color::WHITE,
            emission: material.emission != Color::BLACK,
            metal: material.metallic > 0.0,
            images: [material.texture, material.emission_texture, material.metal_roughness_texture]
                .map(|it| it.is_some()),
        }
    }

    fn union(self, other: Self) -> Self {
        Self {
            own_colors: self.own_colors | other.own_colors,
            checker: self.checker | other.checker,
            highlight: self.highlight | other.highlight,
            mirror: self.mirror | other.mirror,
            glass: self.glass | other.glass,
            roughness: self.roughness | other.roughness,
            tint: self.tint | other.tint,
            emission: self.emission | other.emission,
            metal: self.metal | other.metal,
            images: [0, 1, 2].map(|channel| self.images[channel] | other.images[channel]),
        }
    }

    /// Without what few materials use, and takes much code.
    #[inline(always)]
    fn plain(self) -> Self {
        Self { glass: false, roughness: false, emission: false, metal: false, images: [false; 3], ..self }
    }

    pub fn any_image(self) -> bool {
        self.images != [false; 3]
    }

    /// Whether any surface looks different from another side.
    pub fn view_dependence(self) -> bool {
        self.highlight || self.mirror || self.glass
    }
}

#[derive(Debug, Default)]
pub(crate) struct Materials {
    table: Vec<[Lanes; FIELDS]>,
    pub(super) images: Images,
    pub has: Features,
    /// For each row, its own features, if they are plain ones.
    plain_rows: Vec<Option<Features>>,
}

/// Gives out tags, with one row for all that look alike.
pub(crate) struct MaterialsBuilder {
    materials: Materials,
    rows: HashMap<[u32; FIELDS], u32>,
    /// The rows of the table of images.
    images: Vec<(TextureId, Encoding)>,
    /// The local length of a scene unit.
    scale: f64,
}

impl MaterialsBuilder {
    pub fn new(scale: f64) -> Self {
        Self { materials: Materials::default(), rows: HashMap::new(), images: Vec::new(), scale }
    }

    pub fn tag(&mut self, material: &Material) -> u32 {
        let mut fields = [0.0; FIELDS];
        let (checker_color, cells_per_unit) =
            material.checker.map_or((Color::BLACK, 0.0), |checker| (checker.color, 1.0 / (checker.size * self.scale)));
        for (first, color) in [
            (COLOR, material.color),
            (CHECKER_COLOR, checker_color),
            (TINT, material.tint),
            (EMISSION, material.emission),
        ] {
            fields[first..first + 3].copy_from_slice(&color.0);
        }
        fields[CELLS_PER_UNIT] = cells_per_unit.min(1e18) as f32;
        (fields[SPECULAR], fields[SHININESS]) = (material.specular, material.shininess);
        (fields[REFLECT], fields[TRANSMIT]) = (material.reflect, material.transmit);
        (fields[IOR], fields[ROUGHNESS]) = (material.ior, material.roughness);
        fields[METALLIC] = material.metallic;
        let textures = [material.texture, material.emission_texture, material.metal_roughness_texture];
        for (channel, encoding) in Channel::ALL.into_iter().zip([Encoding::Srgb, Encoding::Srgb, Encoding::Linear]) {
            if let Some(texture) = textures[channel as usize] {
                fields[IMAGES + channel as usize] = self.image_row((texture, encoding)) as f32 + 1.0;
            }
        }

        let (Materials { table, has, plain_rows, .. }, next_row) = (&mut self.materials, self.rows.len());
        *self.rows.entry(fields.map(f32::to_bits)).or_insert_with(|| {
            table.resize(next_row / LANES + 1, [Lanes::default(); FIELDS]);
            for (column, value) in table[next_row / LANES].iter_mut().zip(fields) {
                column.0[next_row % LANES] = value;
            }
            let own = Features::of(material);
            *has = has.union(own);
            plain_rows.push((own == own.plain()).then_some(own));
            next_row as u32
        })
    }

    pub fn has(&self) -> Features {
        self.materials.has
    }

    /// A tag to be completed by [`tag::with_color`], if the material's row can have one.
    pub fn tag_for_own_colors(&mut self, material: &Material) -> Option<u32> {
        let tag = tag::for_own_colors(self.tag(material))?;
        self.materials.has.own_colors = true;
        Some(tag)
    }

    /// Prepares those of `textures` that the materials use.
    pub fn finish(self, textures: &[Texture]) -> Materials {
        let images = Images::new(self.images.iter().map(|&(texture, encoding)| (&textures[texture.0], encoding)));
        Materials { images, ..self.materials }
    }

    fn image_row(&mut self, image: (TextureId, Encoding)) -> usize {
        self.images.iter().position(|&known| known == image).unwrap_or_else(|| {
            self.images.push(image);
            self.images.len() - 1
        })
    }
}

impl Materials {
    /// A table in which every tag stands for matte white.
    pub(super) fn all_white() -> Self {
        let mut block = [Lanes::default(); FIELDS];
        block[COLOR..COLOR + 3].fill(Lanes([1.0; LANES]));
        Self { table: vec![block], ..Self::default() }
    }

    /// A material's emission, or black if a texture makes that uneven.
    pub(super) fn even_emission(&self, tag: u32) -> Color {
        let row = tag::row(tag);
        let field = |field: usize| self.table[row / LANES][field].0[row % LANES];
        let is_even = field(IMAGES + Channel::Emission as usize) == 0.0;
        if is_even { Color(std::array::from_fn(|channel| field(EMISSION + channel))) } else { Color::BLACK }
    }

    /// The materials of one packet of surfaces, of which at least one was hit.
    #[inline(always)]
    pub(super) fn at<'a, S: Simd>(&'a self, simd: S, surfaces: &'a Surfaces, packet: usize) -> MaterialLanes<'a, S> {
        let tag = surfaces.tag.get(simd, packet);
        let row = if self.has.own_colors { tag::rows(tag) } else { tag };
        let rows = TableRows::new(&self.table, row, surfaces.hit[packet]);
        let (has, is_plain, mut metal) = (self.has, false, MetalLobe::none(simd));
        if has.metal {
            // A value of its own: one that a call has seen stays in memory, and would be copied for every packet.
            metal = metal_lobe(simd, MaterialLanes { rows, has, is_plain, metal, tag, surfaces, packet });
        }
        MaterialLanes { rows, has, is_plain, metal, tag, surfaces, packet }
    }

    /// The material of a tag, if it is a plain one.
    #[inline(always)]
    pub(super) fn plain_material(&self, tag: u32) -> Option<PlainMaterial> {
        let has = Features { own_colors: tag::has_color(tag), ..(*self.plain_rows.get(tag::row(tag))?)? };
        Some(PlainMaterial { tag, has })
    }

    /// [`Materials::at`] for a packet that a plain material covers. What a plain material lacks is known when this is compiled.
    #[inline(always)]
    pub(super) fn at_plain<'a, S: Simd>(
        &'a self,
        simd: S,
        surfaces: &'a Surfaces,
        packet: usize,
        PlainMaterial { tag: first, has }: PlainMaterial,
    ) -> MaterialLanes<'a, S> {
        let (rows, tag) = (TableRows::same(simd, &self.table, tag::row(first) as u32), surfaces.tag.get(simd, packet));
        MaterialLanes { rows, has: has.plain(), is_plain: true, metal: MetalLobe::none(simd), tag, surfaces, packet }
    }
}

/// The one material of a packet.
#[derive(Clone, Copy, Default)]
pub(super) struct PlainMaterial {
    tag: u32,
    has: Features,
}

impl PlainMaterial {
    /// Whether every surface of a packet has it, in whichever colour.
    #[inline(always)]
    pub fn covers<S: Simd>(&self, simd: S, surfaces: &Surfaces, packet: usize) -> bool {
        let differences = tag::without_colors(surfaces.tag.get(simd, packet) ^ self.tag, self.has.own_colors);
        bits(differences.simd_ne(0)) & surfaces.hit[packet] == 0
    }
}

/// The share that is a metal's mirror, and the colour of the whole mirror share.
#[derive(Clone, Copy)]
struct MetalLobe<S: Simd> {
    share: Float<S>,
    mirror_tint: Vec3<S>,
}

impl<S: Simd> MetalLobe<S> {
    #[inline(always)]
    fn none(simd: S) -> Self {
        Self { share: splat(simd, 0.0), mirror_tint: Vec3::zero(simd) }
    }
}

/// The rougher a metal, the more of it stays matte: a mirror alone would never show a sun or a point light.
///
/// Nearly every property depends on this, so inlined it would be most of each shading pass.
#[inline(never)]
#[simd]
fn metal_lobe<S: Simd>(simd: S, material: MaterialLanes<'_, S>) -> MetalLobe<S> {
    let metallic = material.textured(Channel::MetalRoughness, Vec3::repeat(material.field(METALLIC))).z;
    let (reflect, roughness) = (material.plain_reflect(), material.roughness());
    let smoothness = (-roughness).mul_add(roughness, 1.0).max(0.0);
    let share = (1.0 - reflect - material.transmit()).max(0.0) * metallic.min(splat(simd, 1.0)) * smoothness;
    let of_mirror = share / (reflect + share).max(1e-20);
    MetalLobe { share, mirror_tint: (material.tint() * (1.0 - of_mirror)).add_scaled(material.color(), of_mirror) }
}

/// Sixteen materials, each field of which is fetched only when it is asked for.
#[derive(Clone, Copy)]
pub(super) struct MaterialLanes<'a, S: Simd> {
    rows: TableRows<'a, S, FIELDS>,
    pub has: Features,
    /// See [`plain`](super::plain).
    pub is_plain: bool,
    /// Only read if `has.metal`. An `Option` would not stay in registers.
    metal: MetalLobe<S>,
    tag: UInt<S>,
    surfaces: &'a Surfaces,
    packet: usize,
}

impl<S: Simd> MaterialLanes<'_, S> {
    /// The diffuse colour, with a primitive's own colour, the checker and the texture applied.
    #[inline(always)]
    pub fn color(&self) -> Vec3<S> {
        self.textured(Channel::Color, self.untextured_color())
    }

    #[inline(always)]
    fn untextured_color(&self) -> Vec3<S> {
        let mut color = self.vector(COLOR);
        if self.has.own_colors {
            color = tag::own_colors_or(self.tag, color);
        }
        if !self.is_plain && self.surfaces.colored[self.packet] != 0 {
            let (simd, Surfaces { colored, color: own, .. }) = (self.tag.simd, self.surfaces);
            color = own.get(simd, self.packet).or(colored.mask(simd, self.packet), color);
        }
        if self.has.checker {
            let (simd, cells_per_unit) = (self.tag.simd, self.field(CELLS_PER_UNIT));
            if self.surfaces.has_texture_width {
                let even = checker::mean_sign(simd, self.surfaces, self.packet, cells_per_unit);
                return color.add_scaled(self.vector(CHECKER_COLOR) - color, even.mul_add(-0.5, 0.5));
            }
            let cell = self.surfaces.texture_point.get(simd, self.packet) * cells_per_unit;
            color = color.or(checker::is_even(cell), self.vector(CHECKER_COLOR));
        }
        color
    }

    #[inline(always)]
    pub fn specular(&self) -> Float<S> {
        self.field_if(self.has.highlight, SPECULAR)
    }

    #[inline(always)]
    pub fn shininess(&self) -> Float<S> {
        self.field_if(self.has.highlight, SHININESS)
    }

    /// The share that is mirror, metal included.
    #[inline(always)]
    pub fn reflect(&self) -> Float<S> {
        let reflect = self.plain_reflect();
        if self.has.metal { reflect + self.metal.share } else { reflect }
    }

    #[inline(always)]
    pub fn plain_reflect(&self) -> Float<S> {
        self.field_if(self.has.mirror, REFLECT)
    }

    /// The colour of the whole mirror share.
    #[inline(always)]
    pub fn mirror_tint(&self) -> Vec3<S> {
        if self.has.metal { self.metal.mirror_tint } else { self.tint() }
    }

    /// About how much light the mirror and the glass pass on.
    #[inline(always)]
    pub fn specular_albedo(&self) -> Vec3<S> {
        (self.mirror_tint() * self.reflect()).add_scaled(self.tint(), self.transmit())
    }

    #[inline(always)]
    pub fn transmit(&self) -> Float<S> {
        self.field_if(self.has.glass, TRANSMIT)
    }

    /// The share that is neither mirror nor glass.
    #[inline(always)]
    pub fn diffuse(&self) -> Float<S> {
        (1.0 - self.reflect() - self.transmit()).max(0.0)
    }

    #[inline(always)]
    pub fn roughness(&self) -> Float<S> {
        self.textured(Channel::MetalRoughness, Vec3::repeat(self.field_if(self.has.roughness, ROUGHNESS))).y
    }

    #[inline(always)]
    pub fn ior(&self) -> Float<S> {
        self.field(IOR)
    }

    #[inline(always)]
    pub fn tint(&self) -> Vec3<S> {
        if self.has.tint { self.vector(TINT) } else { Vec3::splat(self.tag.simd, [1.0; 3]) }
    }

    #[inline(always)]
    pub fn emission(&self) -> Vec3<S> {
        if self.has.emission {
            self.textured(Channel::Emission, self.vector(EMISSION))
        } else {
            Vec3::zero(self.tag.simd)
        }
    }

    /// The rows of the table of images for one channel, and the lanes that have one.
    #[inline(always)]
    pub fn images(&self, channel: Channel) -> (UInt<S>, u16) {
        let rows = self.field(IMAGES + channel as usize) - 1.0;
        (rows.to_int::<Int<S>>().cast_unsigned(), self.surfaces.hit[self.packet] & bits(rows.simd_ge(0.0)))
    }

    #[inline(always)]
    fn textured(&self, channel: Channel, value: Vec3<S>) -> Vec3<S> {
        if self.has.images[channel as usize] {
            return value * self.surfaces.texels[channel as usize].get(self.tag.simd, self.packet);
        }
        value
    }

    #[inline(always)]
    fn field(&self, field: usize) -> Float<S> {
        self.rows.field_of_small_table(field)
    }

    #[inline(always)]
    fn vector(&self, first: usize) -> Vec3<S> {
        Vec3::new(self.field(first), self.field(first + 1), self.field(first + 2))
    }

    #[inline(always)]
    fn field_if(&self, is_used: bool, field: usize) -> Float<S> {
        if is_used { self.field(field) } else { splat(self.tag.simd, 0.0) }
    }
}
