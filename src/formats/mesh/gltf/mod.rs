//! glTF 2.0, as JSON or as GLB: the meshes of its default scene, at rest.

mod accessor;
mod buffers;
mod json;
mod material;
mod nodes;
mod pose;
mod primitive;

use std::collections::{HashMap, HashSet};

use nalgebra::{Matrix4, Point3};

use self::accessor::{Accessor, Data};
use self::buffers::{Buffers, read_chunks};
use self::json::{Document, Primitive, Whole};
use self::material::{Converter, UvMapping};
use self::nodes::Placement;
use self::pose::Pose;
use self::primitive::{FAN, MeshKey, POINTS, TRIANGLES, mode};
use super::Model;
use super::model::Part;
use crate::formats::binary::Bytes;
use crate::formats::cloud::as_cloud;
use crate::formats::frames::CountedFrames;
use crate::formats::geometry::Geometry;
use crate::formats::references::References;
use crate::formats::text::has_text;
use crate::formats::{Format, LoadError, RawParticles, ReadOptions, list, quote};
use crate::scene::{Color, Material};
use crate::sort;

const SUPPORTED_EXTENSIONS: [&str; 8] = [
    "EXT_mesh_gpu_instancing",
    "KHR_materials_emissive_strength",
    "KHR_materials_ior",
    "KHR_materials_pbrSpecularGlossiness",
    "KHR_materials_transmission",
    "KHR_materials_unlit",
    "KHR_mesh_quantization",
    "KHR_texture_transform",
];
/// Parts of the names of extensions that leave the geometry as it is, so that it can be shown without them.
const COSMETIC_EXTENSIONS: [&str; 4] = ["_materials_", "_texture_", "_lights_", "_techniques_"];
const DRACO: &str = "KHR_draco_mesh_compression";

/// Whether a text starts as a JSON object does, and has a key that glTF has.
pub(in crate::formats) fn matches(head: &[&[u8]]) -> bool {
    let has_key = |key: &&[u8]| head.iter().any(|line| memchr::memmem::find(line, key).is_some());
    head.iter().find(|line| has_text(line)).is_some_and(|first| first.trim_ascii().starts_with(b"{"))
        && [&b"\"asset\""[..], b"\"accessors\""].iter().any(has_key)
}

pub(in crate::formats) fn read(
    bytes: &Bytes,
    references: &References,
    options: &ReadOptions,
) -> Result<Geometry, LoadError> {
    let (document, chunk) = read_chunks(bytes).and_then(|(json, chunk)| Ok((Document::parse(&json)?, chunk)))?;
    let mut model = Model::new(Format::Gltf);
    check_features(&document, &mut model)?;
    let buffers = Buffers::read(&document, chunk, references);
    let mut data = Data::new(document, buffers);
    let placements = nodes::placements(&mut data)?;
    let (materials, meshes, checked_colors) = Default::default();
    let mut reader = Reader { data: &data, references, model, materials, meshes, checked_colors };

    let mut has_points = false;
    for PlacedPrimitive { mesh, primitive, pose, transform } in primitives(&data, &placements) {
        let in_mesh = |error: LoadError| error.in_part(format_args!("mesh {mesh}"));
        match mode(primitive) {
            POINTS => has_points = true,
            1..TRIANGLES => reader.model.warn("its lines are left out"),
            TRIANGLES..=FAN => {
                if let Some((mesh, material)) = reader.read(primitive, pose).map_err(in_mesh)? {
                    reader.model.parts.push(Part { mesh, material, transform });
                }
            }
            other => return Err(in_mesh(LoadError::new(format!("{other} is not a mode of primitives")))),
        }
    }
    if has_points && reader.model.parts.is_empty() {
        let cloud = read_points(&mut reader, &placements, options)?;
        return Ok(Geometry::Cloud(CountedFrames::one(cloud, reader.model.warnings)));
    }
    let mut model = reader.model;
    if has_points {
        model.warn("its points are left out");
    }
    Ok(Geometry::Model(model.into()))
}

struct PlacedPrimitive<'a> {
    mesh: usize,
    primitive: &'a Primitive,
    pose: Option<Pose>,
    /// From the space of its posed vertices to the scene's.
    transform: Matrix4<f64>,
}

fn primitives<'a>(data: &'a Data, placements: &'a [Placement]) -> impl Iterator<Item = PlacedPrimitive<'a>> {
    placements.iter().flat_map(move |placement| {
        data.document.meshes[placement.mesh].primitives.iter().enumerate().map(move |(index, primitive)| {
            let pose = Pose::new(&data.document, placement, index);
            let transform = if pose.is_some_and(Pose::is_skinned) { Matrix4::identity() } else { placement.transform };
            PlacedPrimitive { mesh: placement.mesh, primitive, pose, transform }
        })
    })
}

/// Names what is not supported: in an error if the geometry depends on it, and else in a warning.
fn check_features(document: &Document, model: &mut Model) -> Result<(), LoadError> {
    let is_unsupported = |name: &&String| !SUPPORTED_EXTENSIONS.contains(&name.as_str());
    let is_essential = |name: &&String| !COSMETIC_EXTENSIONS.iter().any(|part| name.contains(part));
    // A file with Draco may hold its meshes plainly too. If it does not, their accessors have no bytes.
    let lacks_bytes = document.accessors.iter().any(|json| json.buffer_view.is_none() && json.sparse.is_none());
    let draco = document.extensions_used.iter().filter(|name| *name == DRACO && lacks_bytes);
    if let Some(name) = document.extensions_required.iter().chain(draco).filter(is_unsupported).find(is_essential) {
        let plain_name = if name == DRACO { " (Draco)" } else { "" };
        let cause =
            format!("the file needs the extension {}{plain_name}, which is not supported", quote(name.as_bytes()));
        return Err(LoadError::new(cause).advise("export it again, with no compression of meshes"));
    }
    let all = document.extensions_used.iter().chain(&document.extensions_required);
    let ignored: Vec<String> = sort::distinct(all.filter(is_unsupported).cloned().collect());
    if !ignored.is_empty() {
        model.warn(format!("these extensions are not supported, and are left out: {}", list(&ignored)));
    }
    if !document.animations.is_empty() {
        model.warn("its animations are not supported, and it is shown at rest");
    }
    Ok(())
}

/// Converts the materials and the meshes that are used, each once.
struct Reader<'a> {
    data: &'a Data,
    references: &'a References,
    model: Model,
    /// By the file's index, the model's: with textures, and without for meshes that have no coordinates for them.
    materials: HashMap<Whole, ([usize; 2], UvMapping)>,
    meshes: HashMap<MeshKey, Option<usize>>,
    /// The accessors of colours whose alpha has been looked at.
    checked_colors: HashSet<Whole>,
}

impl Reader<'_> {
    /// The indices of a primitive's mesh and material in the model, unless it has no triangles.
    fn read(&mut self, primitive: &Primitive, pose: Option<Pose>) -> Result<Option<(usize, Option<usize>)>, LoadError> {
        let converted = primitive.material.map(|index| self.material(index)).transpose()?;
        let mapping = converted.map_or(UvMapping::PLAIN, |(_, mapping)| mapping);
        let Some(key) = MeshKey::new(primitive, pose, mapping) else { return Ok(None) };
        let material = converted.map(|([textured, bare], _)| if key.uvs.is_some() { textured } else { bare });
        if !self.meshes.contains_key(&key) {
            let color = material.map_or(Color::WHITE, |material| self.model.materials[material].color);
            let mesh = self.model.add_mesh(key.read(self.data, color, mapping)?);
            self.meshes.insert(key.clone(), mesh);
            self.check_vertex_alpha(primitive)?;
        }
        Ok(self.meshes[&key].map(|mesh| (mesh, material)))
    }

    /// Warns if the vertices are partly clear, and the material lets that count.
    fn check_vertex_alpha(&mut self, primitive: &Primitive) -> Result<(), LoadError> {
        let data = self.data;
        let material = primitive.material.and_then(|index| data.document.materials.get(index.0));
        if material.is_some_and(|json| matches!(json.alpha_mode.as_deref(), Some("BLEND" | "MASK")))
            && let Some(index) = primitive.attributes.color
            && self.checked_colors.insert(index)
            && let Ok(colors) = data.accessor(index, 4).map(Accessor::normalized)
        {
            data.charge(colors.count)?;
            if (0..colors.count).any(|vertex| colors.get::<4>(vertex)[3] < 1.0) {
                self.model.warn("the alpha of vertex colours is not supported, and is left out");
            }
        }
        Ok(())
    }

    fn material(&mut self, index: Whole) -> Result<([usize; 2], UvMapping), LoadError> {
        if let Some(&known) = self.materials.get(&index) {
            return Ok(known);
        }
        let json = index.of(&self.data.document.materials, "material")?;
        let mut converter =
            Converter { data: self.data, references: self.references, model: &mut self.model, mapping: None };
        let textured = converter.convert(json)?;
        let mapping = converter.mapping.unwrap_or(UvMapping::PLAIN);
        let bare = Material {
            emission: if textured.emission_texture.is_some() { Color::BLACK } else { textured.emission },
            texture: None,
            emission_texture: None,
            metal_roughness_texture: None,
            alpha_cutoff: 0.0,
            ..textured
        };
        let indices = [textured, bare].map(|material| self.model.add_material(material));
        Ok(*self.materials.entry(index).or_insert((indices, mapping)))
    }
}

fn read_points(
    reader: &mut Reader<'_>,
    placements: &[Placement],
    options: &ReadOptions,
) -> Result<RawParticles, LoadError> {
    let (data, mut cloud, mut has_colors) = (reader.data, RawParticles::default(), false);
    let of_points = primitives(data, placements).filter(|placed| mode(placed.primitive) == POINTS);
    for PlacedPrimitive { primitive, pose, transform, .. } in of_points {
        let Some(key) = MeshKey::new(primitive, pose, UvMapping::PLAIN) else { continue };
        let material = primitive.material.map(|index| reader.material(index)).transpose()?;
        let color = material.map_or(Color::WHITE, |([_, bare], _)| reader.model.materials[bare].color);
        let points = key.read(data, color, UvMapping::PLAIN)?;
        cloud.check_capacity(points.positions.len())?;
        cloud
            .centers
            .extend(points.positions.iter().map(|&point| transform.transform_point(&Point3::from(point).cast())));
        has_colors |= !points.colors.is_empty() || color != Color::WHITE;
        cloud.colors.extend(points.colors);
        cloud.colors.resize(cloud.centers.len(), color.to_srgb());
    }
    if options.skips_colors || !has_colors {
        cloud.colors = Vec::new();
    }
    if cloud.len() == 0 { Err(LoadError::no_particles(Format::Gltf)) } else { Ok(as_cloud(cloud)) }
}
