//! Bonds: those that a file lists, and those between atoms that are as near as their covalent radii allow.

use std::collections::HashMap;
use std::ops::ControlFlow;

use nalgebra::Point3;
use rayon::prelude::*;

use super::{ResidueKind, Structure};
use crate::formats::{Bond, BondOrder, Element, spacing};
use crate::parallel;
use crate::scene::Label;
use crate::sort;
use crate::style::grid::{Entry, Grid};
use crate::style::lattice::Lattice;

/// In ångström: how much longer than the sum of the covalent radii a bond may be, and how short.
const TOLERANCE: f64 = 0.45;
const MIN_LENGTH: f64 = 0.4;
/// Particles that are no atoms are bonded up to this many times their usual spacing.
const NEIGHBOR_SPACINGS: f64 = 1.25;
/// More than any matter has within reach. It bounds the time for atoms that lie on top of each other.
const MAX_NEIGHBORS: usize = 256;

/// Two particles, and their squared distance.
type Contact = ([u32; 2], f32);

pub(super) fn find(structure: &Structure) -> Vec<Bond> {
    let listed = &structure.data().bonds;
    let mut bonds = without_rigid_water_bonds(structure);
    if !listed.is_complete {
        // Sodium and its like are drawn apart from whatever surrounds them.
        let is_free = |element: Element| element.is_halogen() || element.is_s_block_metal();
        let found = by_distance(structure, None, is_free).into_iter();
        bonds.extend(found.map(|ends| Bond { ends, order: BondOrder::Unstated }));
        bonds.par_sort_unstable();
        bonds.dedup_by_key(|bond| bond.ends);
    }
    bonds
}

/// The pairs that hold molecules together, also across the faces of a periodic cell.
pub(in crate::style) fn periodic_links(structure: &Structure, lattice: &Lattice) -> Vec<[u32; 2]> {
    let listed = &structure.data().bonds;
    let mut links: Vec<[u32; 2]> = listed.list.iter().map(|bond| bond.ends).collect();
    if structure.is_atomic && !listed.is_complete {
        links.extend(by_distance(structure, Some(lattice), |_| true));
    } else if links.is_empty() {
        links = successive_beads(structure);
    }
    links
}

/// Each bead with the one before it in its molecule, or else in its residue or polymer.
fn successive_beads(structure: &Structure) -> Vec<[u32; 2]> {
    if let Some(molecules) = structure.numbers(Label::Molecule) {
        let order = match structure.numbers(Label::Id) {
            Some(ids) => sort::order_of(ids.iter()),
            None => (0..structure.len() as u32).collect(),
        };
        let mut latest = HashMap::new();
        // LAMMPS gives molecule 0 to what is in none.
        let molecule = |index: u32| molecules.get(index as usize).filter(|&molecule| molecule > 0);
        return order.into_iter().filter_map(|index| Some([latest.insert(molecule(index)?, index)?, index])).collect();
    }
    let groups = structure.by_residue(None, |index, residue| {
        let chain = structure.word(Label::Chain, residue.atoms.start);
        Some(if residue.kind.is_polymer() { (usize::MAX, chain) } else { (index, "") })
    });
    let are_together = |&[a, b]: &[u32; 2]| groups[a as usize].is_some() && groups[a as usize] == groups[b as usize];
    (1..structure.len() as u32).map(|index| [index - 1, index]).filter(are_together).collect()
}

/// Rigid models of water list a bond between the hydrogens, which is only a constraint.
fn without_rigid_water_bonds(structure: &Structure) -> Vec<Bond> {
    let mut bonds = structure.data().bonds.list.to_vec();
    let is_hydrogen = |atom: u32| structure.elements()[atom as usize].is_some_and(Element::is_hydrogen);
    let joins_hydrogens = |bond: &Bond| bond.ends.into_iter().all(is_hydrogen);
    if bonds.iter().any(joins_hydrogens) {
        let adjacency = Adjacency::new(structure.len(), bonds.iter().map(|bond| bond.ends));
        let has_other_bond = |atom: u32| adjacency.of(atom as usize).len() > 1;
        bonds.retain(|bond| !(joins_hydrogens(bond) && bond.ends.into_iter().all(has_other_bond)));
    }
    bonds
}

/// Ions whose element `is_free` get no bonds. The lower index comes first.
fn by_distance(structure: &Structure, lattice: Option<&Lattice>, is_free: impl Fn(Element) -> bool) -> Vec<[u32; 2]> {
    let centers = structure.centers();
    if !structure.is_atomic {
        let reach = spacing(centers).map_or(0.0, |spacing| NEIGHBOR_SPACINGS * spacing);
        let contacts = contacts(centers, &vec![reach / 2.0; centers.len()], reach, 0.0);
        return contacts.into_iter().map(|(ends, _)| ends).collect();
    }
    let elements = structure.elements();
    let reach = |element: &Option<Element>| Some(f64::from((*element)?.covalent_radius()?) + TOLERANCE / 2.0);
    let mut reaches: Vec<f64> = elements.iter().map(|element| reach(element).unwrap_or(0.0)).collect();
    for ion in structure.residues().iter().filter(|residue| residue.kind == ResidueKind::Ion) {
        if elements[ion.atoms.start].is_some_and(&is_free) {
            reaches[ion.atoms.start] = 0.0;
        }
    }
    let cell_size = 2.0 * (reaches.iter().sum::<f64>() / centers.len() as f64).max(1.0);
    let contacts = match lattice {
        None => contacts(centers, &reaches, cell_size, MIN_LENGTH),
        Some(lattice) => {
            let (points, owners) = lattice.with_images(centers, 2.0 * reaches.iter().copied().fold(0.0, f64::max));
            let reaches: Vec<f64> = owners.iter().map(|&owner| reaches[owner as usize]).collect();
            let mut contacts = contacts(&points, &reaches, cell_size, MIN_LENGTH);
            contacts.retain(|(ends, _)| (ends[0] as usize) < centers.len());
            contacts.iter_mut().for_each(|(ends, _)| *ends = ends.map(|point| owners[point as usize]));
            contacts
        }
    };
    chemically_sound(&contacts, elements)
}

/// The pairs that are nearer than the sum of their reaches. A point with no reach has none.
fn contacts(points: &[Point3<f64>], reaches: &[f64], cell_size: f64, min_length: f64) -> Vec<Contact> {
    let grid = Grid::new(points.iter().enumerate().filter(|&(index, _)| reaches[index] > 0.0), cell_size);
    // The larger of two finds the pair, so that one big ion does not widen every search.
    let of_entries = |entries: &[Entry]| {
        let mut found = Vec::with_capacity(entries.len() * 3 / 2);
        for &Entry { position, index } in entries {
            let (own, mut seen) = (reaches[index as usize], 0);
            _ = grid.visit_within(position, 2.0 * own, |other, squared| {
                let (reach, other) = (reaches[other], other as u32);
                let is_smaller = reach < own || reach == own && other < index;
                if is_smaller && squared < (own + reach) * (own + reach) && squared > min_length * min_length {
                    found.push(([index.min(other), index.max(other)], squared as f32));
                }
                seen += 1;
                if seen < MAX_NEIGHBORS { ControlFlow::Continue(()) } else { ControlFlow::Break(()) }
            });
        }
        found
    };
    parallel::map_chunks(grid.entries(), 4096, of_entries).concat()
}

/// A hydrogen has one bond, unless it bridges borons or metals. Metals that have ligands are not bonded to each other.
fn chemically_sound(contacts: &[Contact], elements: &[Option<Element>]) -> Vec<[u32; 2]> {
    #[derive(Clone, Copy, PartialEq, Eq)]
    enum Class {
        Hydrogen,
        Metal,
        Boron,
        Other,
    }
    let class = |element: &Option<Element>| match element {
        Some(element) if element.is_hydrogen() => Class::Hydrogen,
        Some(element) if element.is_metal() => Class::Metal,
        Some(element) if element.symbol() == "B" => Class::Boron,
        _ => Class::Other,
    };
    let classes: Vec<Class> = elements.iter().map(class).collect();
    // How poor a partner is for an atom that chooses: the lowest wins, and equals all do.
    let rank = |atom: u32, partner: u32, squared: f32| match [atom, partner].map(|index| classes[index as usize]) {
        [Class::Hydrogen, Class::Other] => squared,
        [Class::Hydrogen, Class::Metal | Class::Boron] => 100.0,
        [Class::Hydrogen, Class::Hydrogen] => 200.0 + squared,
        [Class::Metal, Class::Metal] => 1.0,
        _ => 0.0,
    };
    let mut best = vec![f32::INFINITY; elements.len()];
    for &([a, b], squared) in contacts {
        best[b as usize] = best[b as usize].min(rank(b, a, squared));
        best[a as usize] = best[a as usize].min(rank(a, b, squared));
    }
    let is_chosen = |atom: u32, partner: u32, squared: f32| rank(atom, partner, squared) <= best[atom as usize];
    let is_sound = |&&([a, b], squared): &&Contact| a != b && is_chosen(a, b, squared) && is_chosen(b, a, squared);
    let sound = |contacts: &[Contact]| -> Vec<[u32; 2]> {
        contacts.iter().filter(is_sound).map(|&([a, b], _)| [a.min(b), a.max(b)]).collect()
    };
    parallel::map_chunks(contacts, 4096, sound).concat()
}

/// For each atom, whether it is in a molecule of one oxygen and two hydrogens.
pub(super) fn water(structure: &Structure) -> Vec<bool> {
    let (elements, mut is_water) = (structure.elements(), vec![false; structure.len()]);
    let is_hydrogen = |atom: usize| elements[atom].is_some_and(Element::is_hydrogen);
    if !(0..structure.len()).any(is_hydrogen) {
        return is_water;
    }
    let is_covalent =
        |ends: &[u32; 2]| !ends.iter().any(|&atom| elements[atom as usize].is_some_and(Element::is_metal));
    let bonds = structure.bonds().iter().map(|bond| bond.ends).filter(is_covalent);
    let adjacency = Adjacency::new(structure.len(), bonds);
    for oxygen in (0..structure.len()).filter(|&atom| elements[atom].is_some_and(|it| it.symbol() == "O")) {
        if let &[one, other] = adjacency.of(oxygen)
            && is_hydrogen(one as usize)
            && is_hydrogen(other as usize)
        {
            [oxygen, one as usize, other as usize].into_iter().for_each(|atom| is_water[atom] = true);
        }
    }
    is_water
}

/// The partners of each particle.
pub(in crate::style) struct Adjacency {
    starts: Vec<usize>,
    partners: Vec<u32>,
}

impl Adjacency {
    pub fn new(count: usize, links: impl Iterator<Item = [u32; 2]> + Clone) -> Self {
        let mut starts = vec![0; count + 1];
        links.clone().flatten().for_each(|end| starts[end as usize] += 1);
        (1..=count).for_each(|index| starts[index] += starts[index - 1]);
        let mut partners = vec![0; starts[count]];
        for [from, to] in links.flat_map(|[a, b]| [[a, b], [b, a]]) {
            starts[from as usize] -= 1;
            partners[starts[from as usize]] = to;
        }
        Self { starts, partners }
    }

    pub fn of(&self, index: usize) -> &[u32] {
        &self.partners[self.starts[index]..self.starts[index + 1]]
    }
}
