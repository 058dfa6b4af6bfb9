//! `[material.NAME]`.

use std::collections::BTreeMap;
use std::path::PathBuf;

use serde::Deserialize;

use super::forms::Table;
use super::key_error::{KeyError, unknown};
use super::values::{Choice, ColorValue, Named};
use crate::load::Assets;
use crate::load::texture_list::TextureList;
use crate::scene::{Checker, Color, Material, Texture, Wrap};

impl Choice for Wrap {
    fn choices() -> Vec<(&'static str, Self)> {
        vec![("repeat", Self::Repeat), ("mirror", Self::Mirror), ("clamp", Self::Clamp)]
    }
}

/// How a surface treats light. What `reflect` and `transmit` leave over is matte.
#[derive(Debug, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[serde(deny_unknown_fields)]
pub(super) struct MaterialTable {
    /// The colour of the matte share. Default: [0.8, 0.8, 0.8], or white under a texture.
    color: Option<ColorValue>,
    checker: Option<Table<CheckerTable>>,
    /// The strength of highlights. Default: 0.
    specular: Option<f32>,
    /// The tightness of highlights. Default: 32.
    shininess: Option<f32>,
    /// The share that is mirror, from 0 to 1. Default: 0.
    reflect: Option<f32>,
    /// The share that is glass, from 0 to 1. Default: 0.
    transmit: Option<f32>,
    /// The glass's index of refraction. Default: 1.5.
    ior: Option<f32>,
    /// Colours the mirror and the glass. Default: white.
    tint: Option<ColorValue>,
    /// Blurs the mirror and the glass, from 0 to 1. Default: 0.
    roughness: Option<f32>,
    /// The light that the surface gives off. Default: none.
    emission: Option<ColorValue>,
    /// How much of the matte share is metal instead, from 0 to 1: a mirror in `color`. Default: 0.
    metallic: Option<f32>,
    /// A PNG or JPEG picture that multiplies `color`, relative to the scene file.
    texture: Option<PathBuf>,
    /// A picture that multiplies `emission`, whose default is then white.
    emission_texture: Option<PathBuf>,
    /// A picture whose green multiplies `roughness` and whose blue `metallic`. Their defaults are then 1.
    metal_roughness_texture: Option<PathBuf>,
    /// How wide one copy of a texture is on a plane. Default: 1.
    texture_size: Option<f64>,
    /// What textures show beyond their edges. Default: "repeat".
    texture_wrap: Option<Named<Wrap>>,
    /// A mesh, box or quad has holes where the alpha of `texture` is below this, from 0 to 1. Default: 0.
    alpha_cutoff: Option<f32>,
}

/// A second colour in squares.
#[derive(Clone, Copy, Debug, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[serde(deny_unknown_fields)]
struct CheckerTable {
    /// The colour of every other square.
    color: ColorValue,
    /// The side of a square. Default: 1.
    size: Option<f64>,
}

impl MaterialTable {
    fn material(&self, textures: &mut TextureList, assets: &mut Assets) -> Result<Material, KeyError> {
        let default = self.textured(textures, assets)?;
        let material = Material {
            color: self.color.map_or(default.color, |color| color.0),
            checker: self.checker.map(|Table(checker)| Checker::new(checker.color.0, checker.size.unwrap_or(1.0))),
            specular: self.specular.unwrap_or(default.specular),
            shininess: self.shininess.unwrap_or(default.shininess),
            reflect: self.reflect.unwrap_or(default.reflect),
            transmit: self.transmit.unwrap_or(default.transmit),
            ior: self.ior.unwrap_or(default.ior),
            tint: self.tint.map_or(default.tint, |color| color.0),
            roughness: self.roughness.unwrap_or(default.roughness),
            emission: self.emission.map_or(default.emission, |color| color.0),
            metallic: self.metallic.unwrap_or(default.metallic),
            texture_size: self.texture_size.unwrap_or(default.texture_size),
            alpha_cutoff: self.alpha_cutoff.unwrap_or(default.alpha_cutoff),
            ..default
        };
        material.check()?;
        Ok(material)
    }

    /// The default material with this one's textures, which it shows as they are.
    fn textured(&self, textures: &mut TextureList, assets: &mut Assets) -> Result<Material, KeyError> {
        let wrap = [self.texture_wrap.map_or(Wrap::Repeat, |named| named.0); 2];
        let mut add = |key, name: &PathBuf| {
            let image = assets.image(name).map_err(|error| KeyError::of(key, error))?;
            Ok::<_, KeyError>(Some(textures.add(&Texture { wrap, ..image })))
        };
        let mut material = Material::default();
        if let Some(name) = &self.texture {
            (material.texture, material.color) = (add("texture", name)?, Color::WHITE);
        }
        if let Some(name) = &self.emission_texture {
            (material.emission_texture, material.emission) = (add("emission_texture", name)?, Color::WHITE);
        }
        if let Some(name) = &self.metal_roughness_texture {
            material.metal_roughness_texture = add("metal_roughness_texture", name)?;
            (material.roughness, material.metallic) = (1.0, 1.0);
        }
        Ok(material)
    }
}

/// The materials of a file, by name.
#[derive(Debug)]
pub(super) struct Materials<'a>(BTreeMap<&'a str, Material>);

impl<'a> Materials<'a> {
    pub fn new(
        tables: &'a BTreeMap<String, Table<MaterialTable>>,
        textures: &mut TextureList,
        assets: &mut Assets,
    ) -> Result<Self, KeyError> {
        let named = tables.iter().map(|(name, Table(table))| {
            Ok((
                name.as_str(),
                table.material(textures, assets).map_err(|error| error.within(name).within("material"))?,
            ))
        });
        named.collect::<Result<_, _>>().map(Self)
    }

    /// What a `material` key names, or the default without one.
    pub fn get(&self, name: Option<&str>) -> Result<Material, KeyError> {
        let Some(name) = name else { return Ok(Material::default()) };
        self.0.get(name).copied().ok_or_else(|| {
            let message = if self.0.is_empty() {
                format!("unknown material `{name}`; describe it in a table called [material.{name}]")
            } else {
                unknown("material", name, &self.0.keys().copied().collect::<Vec<_>>())
            };
            KeyError::new("material", message)
        })
    }
}
