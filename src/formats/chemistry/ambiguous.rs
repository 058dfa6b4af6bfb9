//! Settles names that can be read as two elements, such as CA, CLA and NA, by the distance to the nearest neighbour.

use std::collections::BTreeSet;

use super::Element;
use super::kinds::{Kind, Kinds};
use super::names::{first_letter_reading, whole_name_reading};
use crate::formats::list;
use crate::sort;

/// In ångström. An atom of H, C, N or O in a molecule has a neighbour nearer than this, and an ion has none.
const MAX_LIGHT_BOND: f64 = 1.95;
/// Bonds of sulphur and phosphorus are longer.
const MAX_BOND: f64 = 2.3;

/// The element of each particle.
pub(super) fn resolve(kinds: &Kinds<'_>, warnings: &mut Vec<String>) -> Vec<Option<Element>> {
    let mut changes = BTreeSet::new();
    let mut note = |kind: &Kind, element: Element| {
        changes.insert((element.symbol(), kind.name.clone()));
        Some(element)
    };
    let mut by_kind = Vec::new();
    // With no residues to tell them apart, some CA may be alpha carbons and others calcium.
    let mut by_atom = vec![None; kinds.kinds.len()];
    for (kind, by_atom) in kinds.kinds.iter().zip(&mut by_atom) {
        let is_open = !kind.is_stated && !kind.is_standard && !kind.is_site && !kind.is_bead;
        let light = first_letter_reading(&kind.name).filter(|_| is_open);
        by_kind.push(match (kind.element, light, whole_name_reading(&kind.name)) {
            (Some(guess), Some(light), _) if guess != light && kind.mostly(|i| is_bonded_as(kinds, i, light)) => {
                note(kind, light)
            }
            (Some(guess), Some(light), Some(ion)) if guess == light && !kinds.has_residues && !light.is_hydrogen() => {
                *by_atom = Some((light, ion));
                Some(light)
            }
            (Some(guess), Some(light), Some(ion))
                if guess == light && kind.mostly(|i| is_unbonded(kinds, i, light)) =>
            {
                note(kind, ion)
            }
            _ => kind.element,
        });
    }
    let element = |(index, kind): (usize, usize)| match by_atom[kind] {
        Some((light, ion)) if is_unbonded(kinds, index, light) => note(&kinds.kinds[kind], ion),
        _ => by_kind[kind],
    };
    let elements = kinds.indices().enumerate().map(element).collect();
    for symbol in sort::distinct(changes.iter().map(|&(symbol, _)| symbol).collect()) {
        let names: Vec<String> =
            changes.iter().filter(|(own, _)| *own == symbol).map(|(_, name)| name.clone()).collect();
        warnings.push(format!("taken for {symbol}, by the distance to the nearest atom: {}", list(&names)));
    }
    elements
}

/// Whether an atom's shortest bond has the length that it would have for a `light` element.
fn is_bonded_as(kinds: &Kinds<'_>, index: usize, light: Element) -> bool {
    let Some((distance, neighbour)) = kinds.nearest(index, |_, _| true) else { return false };
    // The neighbour's name may be as misleading as this one.
    let other = first_letter_reading(&neighbour.name).filter(|_| !neighbour.is_stated).or(neighbour.element);
    // A bond to a metal says little: chlorine is as near to aluminium as carbon is.
    let (Some(other_radius), Some(expected)) = (other.and_then(covalent_radius), covalent_radius(light)) else {
        return false;
    };
    // In perchlorate the bonds are as short as carbon's, and silicon and selenium are too like sulphur.
    let is_doubtful = match kinds.of(index).element.map(Element::symbol) {
        Some("Cl") => other.map(Element::symbol) == Some("O") && kinds.of(index).is_plainly_named(),
        guess => matches!(guess, Some("Si" | "Se")),
    };
    !is_doubtful && (expected - 0.25..(expected + 0.12).min(1.0)).contains(&(distance - other_radius))
}

fn is_unbonded(kinds: &Kinds<'_>, index: usize, light: Element) -> bool {
    let longest = if matches!(light.symbol(), "S" | "P") { MAX_BOND } else { MAX_LIGHT_BOND };
    // A residue that is nothing but CA belongs to a trace of alpha carbons.
    let is_trace = kinds.has_residues && kinds.residue(index).take(4).all(|other| kinds.of(other).name == "CA");
    !is_trace && kinds.clearance(index).is_none_or(|distance| distance > longest)
}

/// In ångström (Cordero et al., "Covalent radii revisited", 2008), for the elements of organic molecules.
fn covalent_radius(element: Element) -> Option<f64> {
    Some(match element.symbol() {
        "H" | "D" => 0.31,
        "B" => 0.84,
        "C" => 0.76,
        "N" => 0.71,
        "O" => 0.66,
        "F" => 0.57,
        "Si" => 1.11,
        "P" => 1.07,
        "S" => 1.05,
        "Cl" => 1.02,
        _ => return None,
    })
}
