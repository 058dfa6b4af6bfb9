//! What a file holds, as `freelook info` reports it.

use std::collections::BTreeMap;

use nalgebra::Point3;
use serde::Serialize;

use crate::formats::{Format, LoadError};
use crate::load::Source;
use crate::parallel;
use crate::scene::{Label, Scene};
use crate::sort;

/// The most names that a line of the report lists. JSON has them all.
const MAX_LISTED: usize = 24;

/// How many particles go by each name.
type Counts = BTreeMap<String, usize>;

/// What one frame holds. Bounds are absent where there are no spheres, or no triangles.
#[derive(Debug, Serialize)]
pub struct Summary {
    format: Option<&'static str>,
    frames: usize,
    frame: usize,
    spheres: usize,
    /// Those that come in bulk and are shown, whatever their style.
    particles: usize,
    /// With cones. Here and among triangles, each instance counts.
    cylinders: usize,
    triangles: usize,
    planes: usize,
    lights: usize,
    center_min: Option<[f64; 3]>,
    center_max: Option<[f64; 3]>,
    mesh_min: Option<[f64; 3]>,
    mesh_max: Option<[f64; 3]>,
    radius_min: Option<f64>,
    radius_max: Option<f64>,
    /// The width and the height of each.
    textures: Vec<[u32; 2]>,
    elements: Counts,
    types: Counts,
    chains: Counts,
    residues: Counts,
    /// Its three vectors. Of a scene's files, the first that has one gives it.
    cell: Option<[[f64; 3]; 3]>,
    /// How many are drawn, in a style that draws them.
    #[serde(skip_serializing_if = "Option::is_none")]
    bonds: Option<usize>,
    /// With a cartoon: `H`, `E` or `C` for each amino acid.
    #[serde(skip_serializing_if = "Option::is_none")]
    secondary_structure: Option<String>,
    /// What `--assembly` can name.
    assemblies: Vec<String>,
    /// The bonds that the files list, by order, whether or not their atoms are hidden.
    listed_bonds: Counts,
    /// Whether the files leave bonds to be worked out besides those.
    #[serde(skip)]
    has_other_bonds: bool,
    /// What `--color-by` can name.
    columns: Vec<String>,
}

impl Summary {
    /// Reads a frame, counted from 0, and counts the others.
    pub fn of(source: &mut Source, frame: usize) -> Result<Self, LoadError> {
        let (scene, frames) = (source.frame(frame)?, source.frame_count()?);
        let tallies = || source.facts().map(|facts| &facts.tally);
        let without_sphere: usize = tallies().map(|tally| tally.without_sphere).sum();
        let second_spheres: usize = tallies().map(|tally| tally.second_spheres).sum();
        let radii = || {
            let particles = scene.particles.iter().flat_map(|group| &group.radii).map(|&radius| radius.into());
            let drawn = particles.filter(|&radius| radius > 0.0 || without_sphere == 0);
            scene.spheres.iter().map(|sphere| sphere.radius).chain(drawn)
        };
        let center_bounds = center_bounds(&scene);
        let mut listed_bonds = BTreeMap::new();
        for bond in source.facts().flat_map(|facts| facts.bonds.list.iter()) {
            *listed_bonds.entry(bond.order.name()).or_default() += 1;
        }
        let mesh_bounds = scene.mesh_bounds();
        Ok(Self {
            format: source.format().map(Format::name),
            columns: source.facts().flat_map(|facts| facts.columns.clone()).collect(),
            cell: tallies().find_map(|tally| Some(tally.cell?.vectors())),
            bonds: tallies().filter_map(|tally| tally.bonds).reduce(|all, more| all + more),
            secondary_structure: tallies().filter_map(|it| it.secondary_structure.clone()).reduce(|all, it| all + &it),
            assemblies: source.facts().flat_map(|facts| facts.assemblies.clone()).collect(),
            listed_bonds: listed_bonds.into_iter().map(|(order, count)| (order.into(), count)).collect(),
            has_other_bonds: source.facts().any(|facts| !facts.bonds.is_complete),
            frames,
            frame: frame + 1,
            spheres: scene.sphere_count() - without_sphere,
            particles: scene.sphere_count() - scene.spheres.len() - second_spheres,
            cylinders: scene.cylinder_count(),
            triangles: scene.triangle_count(),
            mesh_min: mesh_bounds.map(|[low, _]| low.into()),
            mesh_max: mesh_bounds.map(|[_, high]| high.into()),
            textures: texture_sizes(&scene),
            planes: scene.planes.len(),
            lights: scene.lights.len(),
            center_min: center_bounds.map(|[low, _]| low.into()),
            center_max: center_bounds.map(|[_, high]| high.into()),
            radius_min: radii().reduce(f64::min).map(rounded),
            radius_max: radii().reduce(f64::max).map(rounded),
            elements: count_by(&scene, Label::Element),
            types: count_by(&scene, Label::Type),
            chains: count_by(&scene, Label::Chain),
            residues: count_by(&scene, Label::Residue),
        })
    }

    /// One JSON object.
    pub fn json(&self) -> String {
        serde_json::to_string(self).expect("all its keys are text")
    }

    /// A table for people to read.
    pub fn text(&self) -> String {
        let frames = match self.frames {
            1 => "1".into(),
            frames => format!("{frames} (below: frame {})", self.frame),
        };
        let count =
            |count: usize| if self.format == Some(Format::Toml.name()) { count.to_string() } else { String::new() };
        let if_any = |count: usize| if count > 0 { count.to_string() } else { String::new() };
        let bounds = |axis: usize| {
            let ends = [self.center_min, self.center_max, self.mesh_min, self.mesh_max];
            let ends = ends.iter().flatten().map(|corner| corner[axis]);
            span(ends.clone().reduce(f64::min).zip(ends.reduce(f64::max)))
        };
        let textures = self.textures.iter().take(MAX_LISTED).map(|[width, height]| format!("{width}x{height}"));
        let textures = match self.textures.len() {
            ..=MAX_LISTED => textures.collect::<Vec<_>>().join(", "),
            count => count.to_string(),
        };
        let cell = self
            .cell
            .iter()
            .flatten()
            .map(|edge| format!("({})", edge.map(|x| format!("{:?}", rounded(x))).join(", ")));
        let bonds = match most_common(&self.listed_bonds) {
            listed if self.has_other_bonds && !listed.is_empty() => format!("{listed}; the file lists only some"),
            listed => listed,
        };
        let bonds = match self.bonds {
            Some(drawn) if bonds.is_empty() => format!("{drawn} drawn"),
            Some(drawn) => format!("{drawn} drawn; listed: {bonds}"),
            None => bonds,
        };
        let folds = self.secondary_structure.iter().flat_map(|letters| {
            [('H', "helix"), ('E', "strand"), ('C', "coil")]
                .map(|(it, name)| (name.into(), letters.matches(it).count()))
        });
        let rows = [
            ("format", self.format.unwrap_or_default().into()),
            ("frames", frames),
            ("particles", if self.particles > self.spheres { self.particles.to_string() } else { String::new() }),
            ("spheres", if self.triangles > 0 { if_any(self.spheres) } else { self.spheres.to_string() }),
            ("cylinders", if_any(self.cylinders)),
            ("triangles", if_any(self.triangles)),
            ("textures", textures),
            ("planes", count(self.planes)),
            ("lights", count(self.lights)),
            ("x", bounds(0)),
            ("y", bounds(1)),
            ("z", bounds(2)),
            ("radius", span(self.radius_min.zip(self.radius_max))),
            ("cell", cell.collect::<Vec<_>>().join(" ")),
            ("bonds", bonds),
            ("structure", most_common(&folds.filter(|&(_, count)| count > 0).collect())),
            ("assembly", self.assemblies.join(", ")),
            ("elements", most_common(&self.elements)),
            ("types", most_common(&self.types)),
            ("chains", most_common(&self.chains)),
            ("residues", most_common(&self.residues)),
            ("columns", self.columns.join(", ")),
        ];
        let shown = rows.iter().filter(|(_, value)| !value.is_empty());
        shown.map(|(name, value)| format!("{name:<9} {value}")).collect::<Vec<_>>().join("\n")
    }
}

/// Of the spheres and particles, as placed.
fn center_bounds(scene: &Scene) -> Option<[Point3<f64>; 2]> {
    type Bounds = [Point3<f64>; 2];
    let join = |[low, high]: Bounds, [other_low, other_high]: Bounds| [low.inf(&other_low), high.sup(&other_high)];
    let of_groups = scene.particles.iter().filter_map(|group| {
        let placed = parallel::map(&group.instances, |instance| {
            let (rotation, shift) = (instance.rotation.to_rotation_matrix(), instance.translation.vector);
            group.centers.iter().map(|center| [rotation * center + shift; 2]).reduce(join)
        });
        placed
            .into_iter()
            .flatten()
            .reduce(join)
            .or_else(|| group.centers.iter().map(|&center| [center; 2]).reduce(join))
    });
    scene.spheres.iter().map(|sphere| [sphere.center; 2]).chain(of_groups).reduce(join)
}

/// Without those that only a sky uses.
fn texture_sizes(scene: &Scene) -> Vec<[u32; 2]> {
    let sky = scene.environment.map.map(|map| map.texture.0);
    let others = scene.textures.iter().enumerate().filter(|&(index, _)| Some(index) != sky);
    others.map(|(_, texture)| [texture.width, texture.height]).collect()
}

fn count_by(scene: &Scene, label: Label) -> Counts {
    let mut counts = Counts::new();
    for (words, group) in scene.particles.iter().filter_map(|group| Some((group.labels.words(label)?, group))) {
        for (word, count) in words.census().filter(|&(word, count)| !word.is_empty() && count > 0) {
            *counts.entry(word.into()).or_default() += count * group.instances.len().max(1);
        }
    }
    counts
}

fn most_common(by_name: &Counts) -> String {
    let mut counts: Vec<_> = by_name.iter().collect();
    sort::by_key(&mut counts, |&(_, count)| std::cmp::Reverse(count));
    let mut listed: Vec<_> = counts.iter().take(MAX_LISTED).map(|(name, count)| format!("{name} ({count})")).collect();
    if counts.len() > MAX_LISTED {
        listed.push(format!("and {} more", counts.len() - MAX_LISTED));
    }
    listed.join(", ")
}

fn span(ends: Option<(f64, f64)>) -> String {
    let Some((low, high)) = ends else { return String::new() };
    let [low, high] = [low, high].map(|end| format!("{:?}", rounded(end)));
    if low == high { low } else { format!("{low} to {high}") }
}

/// To seven digits, which is all that a particle's radius holds.
fn rounded(value: f64) -> f64 {
    format!("{value:.6e}").parse().unwrap_or(value)
}
