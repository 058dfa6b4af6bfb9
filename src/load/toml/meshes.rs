//! `[[mesh]]`, `[[box]]` and `[[quad]]`.

use std::path::PathBuf;

use nalgebra::{Affine3, Matrix4, Rotation3, Unit, Vector3};
use serde::Deserialize;

use super::forms::{OrList, Table};
use super::key_error::{KeyError, require};
use super::material::Materials;
use super::values::Triple;
use crate::formats::MAX_INSTANCES;
use crate::load::Assets;
use crate::load::model_series::MeshOptions;
use crate::load::texture_list::TextureList;
use crate::scene::MeshInstance;

/// Times a file's own transform, this is still within what a scene may have.
const LARGEST_NUMBER: f64 = 1e25;
const WITHIN_RANGE: &str = "three finite numbers, none beyond 1e25";

/// The triangles of an OBJ, STL, PLY, glTF or GLB file. They are scaled, then rotated, then translated.
#[derive(Debug, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[serde(deny_unknown_fields)]
pub(super) struct MeshTable {
    /// Its path, relative to the scene file. With `*`, a series of files, one for each frame.
    file: PathBuf,
    /// The name of a material, which replaces the file's own.
    material: Option<String>,
    /// If false, every triangle is flat. If true, a file with no normals gets some. Default: as the file's normals say.
    smooth: Option<bool>,
    /// Whether colours that the file gives its vertices replace the material's. Default: true.
    vertex_colors: Option<bool>,
    /// One number, or three for x, y and z. Default: 1.
    scale: Option<OrList<f64>>,
    rotate: Option<Table<RotateTable>>,
    /// Default: [0, 0, 0].
    translate: Option<Triple>,
}

/// A turn, anticlockwise as seen from the tip of its axis.
#[derive(Clone, Copy, Debug, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[serde(deny_unknown_fields)]
struct RotateTable {
    /// Default: [0, 1, 0].
    axis: Option<Triple>,
    /// In degrees.
    angle: f64,
}

impl MeshTable {
    pub fn add_to(
        &self,
        meshes: &mut Vec<MeshInstance>,
        materials: &Materials<'_>,
        textures: &mut TextureList,
        assets: &mut Assets,
    ) -> Result<(), KeyError> {
        let material = self.material.as_deref().map(|name| materials.get(Some(name))).transpose()?;
        let transform = Affine3::from_matrix_unchecked(self.transform()?);
        let options =
            MeshOptions { smooths: self.smooth == Some(true), keeps_colors: self.vertex_colors != Some(false) };
        let model = assets.model(&self.file, options).map_err(|error| KeyError::of("file", error))?;
        if meshes.len() + model.instances.len() > MAX_INSTANCES {
            return Err(KeyError::new("file", format!("a scene may place at most {MAX_INSTANCES} meshes")));
        }
        for instance in &model.instances {
            let placed = MeshInstance {
                transform: transform * instance.transform,
                material: material.unwrap_or_else(|| model.material(instance, textures)),
                smooth: self.smooth != Some(false),
                ..instance.clone()
            };
            placed.check()?;
            meshes.push(placed);
        }
        Ok(())
    }

    fn transform(&self) -> Result<Matrix4<f64>, KeyError> {
        let scale = match *self.scale.as_ref().map_or(&[1.0][..], OrList::as_slice) {
            [factor] => Vector3::repeat(factor),
            [x, y, z] => Vector3::new(x, y, z),
            _ => return Err(KeyError::new("scale", "`scale` must be one number, or three")),
        };
        let is_usable = scale.iter().all(|factor| (1.0 / LARGEST_NUMBER..=LARGEST_NUMBER).contains(&factor.abs()));
        require(is_usable, "scale", "other than 0 (from 1e-25 to 1e25, or negative to mirror)")?;
        let translation = vector(self.translate.unwrap_or_default(), "translate")?;
        Ok(rotation(self.rotate)?.prepend_nonuniform_scaling(&scale).append_translation(&translation))
    }
}

/// A box between two opposite corners.
#[derive(Debug, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[serde(deny_unknown_fields)]
pub(super) struct BoxTable {
    /// One corner.
    from: Triple,
    /// The opposite one.
    to: Triple,
    /// About its middle.
    rotate: Option<Table<RotateTable>>,
    /// The name of a material. Default: matte light grey.
    material: Option<String>,
}

impl BoxTable {
    pub fn cuboid(&self, materials: &Materials<'_>) -> Result<MeshInstance, KeyError> {
        let (from, to) = (vector(self.from, "from")?, vector(self.to, "to")?);
        require((to - from).amin() > 0.0, "to", "other than `from` in x, y and z; a [[quad]] has no thickness")?;
        let cuboid = MeshInstance::cuboid(from, to, materials.get(self.material.as_deref())?);
        let middle = (from + to) / 2.0;
        let turn = rotation(self.rotate)?.prepend_translation(&-middle).append_translation(&middle);
        Ok(MeshInstance { transform: Affine3::from_matrix_unchecked(turn) * cuboid.transform, ..cuboid })
    }
}

/// A rectangle or a parallelogram, seen from both sides.
#[derive(Debug, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[serde(deny_unknown_fields)]
pub(super) struct QuadTable {
    /// Where a texture has its bottom left.
    corner: Triple,
    /// The edge from there to the bottom right.
    right: Triple,
    /// The edge from there to the top left.
    up: Triple,
    /// The name of a material. Default: matte light grey.
    material: Option<String>,
}

impl QuadTable {
    pub fn quad(&self, materials: &Materials<'_>) -> Result<MeshInstance, KeyError> {
        let (corner, right, up) =
            (vector(self.corner, "corner")?, vector(self.right, "right")?, vector(self.up, "up")?);
        require(right.amax() > 0.0, "right", "an edge, so not all zero")?;
        require(right.cross(&up).amax() > 0.0, "up", "an edge that is not parallel to `right`")?;
        Ok(MeshInstance::quad(corner, right, up, materials.get(self.material.as_deref())?))
    }
}

fn vector(value: Triple, key: &'static str) -> Result<Vector3<f64>, KeyError> {
    require(value.0.iter().all(|number| number.abs() <= LARGEST_NUMBER), key, WITHIN_RANGE).map(|()| value.vector())
}

fn rotation(table: Option<Table<RotateTable>>) -> Result<Matrix4<f64>, KeyError> {
    let Some(Table(RotateTable { axis, angle })) = table else { return Ok(Matrix4::identity()) };
    let checked = || {
        require(angle.is_finite(), "angle", "a finite number of degrees")?;
        let axis = Unit::try_new(vector(axis.unwrap_or(Triple::UP), "axis")?, 0.0);
        axis.ok_or_else(|| KeyError::new("axis", "`axis` must be a direction, so not all zero"))
    };
    let axis = checked().map_err(|error| error.within("rotate"))?;
    Ok(Rotation3::from_axis_angle(&axis, angle.to_radians()).to_homogeneous())
}
