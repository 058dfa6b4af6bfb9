//! Scene and flight files. docs/scenes.md describes them, and the doc comments of the tables become the JSON Schema.

mod camera;
mod cylinders;
mod figure;
mod forms;
mod generators;
mod key_error;
mod lighting;
mod material;
mod meshes;
mod motion;
mod particles;
#[cfg(test)]
mod schema;
mod shapes;
#[cfg(test)]
mod tests;
mod values;

use std::collections::BTreeMap;
use std::path::Path;

use serde::Deserialize;

use self::camera::{CameraTable, FlightFile};
use self::cylinders::{ArrowTable, ConeTable, CylinderTable, CylindersTable};
use self::figure::FigureTable;
use self::forms::Table;
use self::generators::{Generator, LatticeTable, ScatterTable, SphereflakeTable};
use self::key_error::{KeyError, convert_each, reword};
use self::lighting::{LightTable, RenderTable, WorldTable};
use self::material::{MaterialTable, Materials};
use self::meshes::{BoxTable, MeshTable, QuadTable};
use self::particles::ParticlesTable;
use self::shapes::{PlaneTable, SphereTable};
pub(crate) use self::values::Choice;
use super::texture_list::TextureList;
use super::{Assets, ParticleLoader};
use crate::camera::Flight;
use crate::formats::{LoadError, read_text};
use crate::scene::{Scene, View};

/// The JSON Schema of scene files. Only a test derives it from the tables, since that code is slow to compile.
pub(crate) const SCHEMA: &str = include_str!("../../../docs/scene.schema.json");

/// The most bytes of memory that parsing a file may take.
const MAX_PARSER_BYTES: usize = 1_200_000_000;

/// A scene for the freelook ray tracer.
#[derive(Debug, Default, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema), schemars(title = "freelook scene"))]
#[serde(deny_unknown_fields, default)]
struct SceneFile {
    camera: Option<Table<CameraTable>>,
    world: Option<Table<WorldTable>>,
    render: Table<RenderTable>,
    figure: Table<FigureTable>,
    /// Suns and points. With none and no [world], the scene gets default lighting.
    light: Vec<LightTable>,
    /// Materials, by the names that shapes call them.
    material: BTreeMap<String, Table<MaterialTable>>,
    plane: Vec<PlaneTable>,
    sphere: Vec<SphereTable>,
    cylinder: Vec<CylinderTable>,
    cone: Vec<ConeTable>,
    arrow: Vec<ArrowTable>,
    r#box: Vec<BoxTable>,
    quad: Vec<QuadTable>,
    mesh: Vec<MeshTable>,
    cylinders: Vec<CylindersTable>,
    particles: Vec<ParticlesTable>,
    sphereflake: Vec<SphereflakeTable>,
    lattice: Vec<LatticeTable>,
    scatter: Vec<ScatterTable>,
}

/// Reads a scene, with `load` to read the particle files that it names, and `assets` for the other files.
pub(crate) fn read_scene(text: &str, assets: &mut Assets, load: &mut ParticleLoader<'_>) -> Result<Scene, LoadError> {
    let file: SceneFile = parse(text)?;
    let located = |error: KeyError| error.located(text);
    let mut textures = TextureList::default();
    let materials = Materials::new(&file.material, &mut textures, assets).map_err(located)?;
    let mut scene = file.explicit_parts(&materials, textures, assets).map_err(located)?;
    for (index, table) in file.particles.iter().enumerate() {
        let located = |error: KeyError| located(error.within(index).within("particles"));
        table.shapes(&materials, load, located)?.add_to(&mut scene);
    }
    file.generate(&materials, &mut scene).map_err(located)?;
    let camera = file.camera.map(|Table(camera)| camera.apply(&mut scene)).transpose();
    camera.map_err(|error| located(error.within("camera")))?;
    Ok(scene)
}

/// Reads a flight file. What its keys do not say about the lens comes from `lens`, which is a scene's own view.
pub(crate) fn read_flight(path: &Path, lens: Option<&View>) -> Result<Flight, LoadError> {
    let text = read_text(path)?;
    let flight = parse::<FlightFile>(&text).and_then(|file| file.flight(lens).map_err(|error| error.located(&text)));
    flight.map_err(|error| error.in_file(path))
}

/// Reads TOML into any type, with errors that give the place and speak plainly.
pub(crate) fn parse<'a, T: Deserialize<'a>>(text: &'a str) -> Result<T, LoadError> {
    if memory_to_parse(text) > MAX_PARSER_BYTES {
        let error = LoadError::new("this is too much TOML: a file has room for about 300,000 tables");
        return Err(error.advise("put many spheres in a CSV file, and name it in a [[particles]] table"));
    }
    let placed = |error: LoadError, found: &toml::de::Error| match found.span() {
        Some(span) => error.at_offset(text, span.start),
        None => error,
    };
    let tables = toml::Deserializer::parse(text).map_err(|found| {
        placed(LoadError::new(format!("this is not TOML: {}", found.message())), &found).advise(
            "lines look like `[camera]`, `[[sphere]]`, `radius = 0.5` or `color = \"#ff8000\"`, each key once a table",
        )
    })?;
    T::deserialize(tables).map_err(|found| placed(LoadError::new(reword(found.message())), &found))
}

/// Roughly, in bytes. The parser holds every token and a map for every table, which is 30 to 500 times the text.
fn memory_to_parse(text: &str) -> usize {
    let of_line = |line: &str| {
        // Each dot in a name makes a table, as does a header or a brace.
        let (names, _) = line.rsplit_once('=').unwrap_or((line, ""));
        let tables = names.matches(['.', '{']).count() + usize::from(line.trim_start().starts_with('['));
        let tokens = 1 + line.bytes().filter(|byte| !byte.is_ascii_alphanumeric()).count();
        tables.saturating_mul(1100).saturating_add(tokens.saturating_mul(100))
    };
    text.lines().map(of_line).fold(0, usize::saturating_add)
}

impl SceneFile {
    /// Everything that the file spells out, but for the camera.
    fn explicit_parts(
        &self,
        materials: &Materials<'_>,
        mut textures: TextureList,
        assets: &mut Assets,
    ) -> Result<Scene, KeyError> {
        let mut scene = Scene::lit();
        if self.world.is_some() || !self.light.is_empty() {
            scene = Scene { lights: convert_each("light", &self.light, LightTable::light)?, ..Scene::default() };
        }
        if let Some(Table(world)) = &self.world {
            scene.environment = world.environment(&mut textures, assets).map_err(|error| error.within("world"))?;
        }
        self.figure.0.apply(&mut scene).map_err(|error| error.within("figure"))?;
        self.render.0.apply(&mut scene).map_err(|error| error.within("render"))?;
        scene.planes = convert_each("plane", &self.plane, |table| table.plane(materials))?;
        scene.spheres = convert_each("sphere", &self.sphere, |table| table.sphere(materials))?;
        scene.cylinders = convert_each("cylinder", &self.cylinder, |table| table.cylinder(materials))?;
        scene.cylinders.extend(convert_each("cone", &self.cone, |table| table.cone(materials))?);
        scene.cylinders.extend(convert_each("arrow", &self.arrow, |table| table.parts(materials))?.as_flattened());
        scene.cylinder_groups = convert_each("cylinders", &self.cylinders, |table| table.cylinders(materials, assets))?;
        scene.meshes = convert_each("box", &self.r#box, |table| table.cuboid(materials))?;
        scene.meshes.extend(convert_each("quad", &self.quad, |table| table.quad(materials))?);
        convert_each("mesh", &self.mesh, |table| table.add_to(&mut scene.meshes, materials, &mut textures, assets))?;
        scene.textures = textures.textures;
        Ok(scene)
    }

    fn generate(&self, materials: &Materials<'_>, scene: &mut Scene) -> Result<(), KeyError> {
        let mut total = 0.0;
        convert_each("sphereflake", &self.sphereflake, |table| table.add_count(&mut total))?;
        convert_each("lattice", &self.lattice, |table| table.add_count(&mut total))?;
        convert_each("scatter", &self.scatter, |table| table.add_count(&mut total))?;
        convert_each("sphereflake", &self.sphereflake, |table| table.generate(materials, scene))?;
        convert_each("lattice", &self.lattice, |table| table.generate(materials, scene))?;
        convert_each("scatter", &self.scatter, |table| table.generate(materials, scene))?;
        Ok(())
    }
}
