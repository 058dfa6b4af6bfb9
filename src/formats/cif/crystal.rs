//! A small molecule's crystal: the sites of the asymmetric unit, which symmetry repeats to fill the cell.

use std::collections::HashMap;
use std::ops::Range;

use nalgebra::Vector3;

use super::sites::position;
use super::symmetry::{self, Operation};
use super::table::{Block, Table, without_uncertainty};
use crate::formats::atoms::{Atom, AtomSink};
use crate::formats::number::{parse_real, parse_unsigned};
use crate::formats::{Bond, BondOrder, Cell, Element, LoadError, RawParticles, ReadOptions, find_quantities};
use crate::sort;

pub(super) const FIRST_TAG: &str = "_atom_site_fract_x";
const FIRST_BOND_TAG: &str = "_geom_bond_atom_site_label_1";
const PREFIX: &str = "_atom_site_";
const FRACTIONS: [&str; 3] = ["fract_x", "fract_y", "fract_z"];
/// In ångström. Images of a site that are closer than this are one atom on a special position, apart from rounding.
const SAME_SITE: f64 = 0.4;
/// Each image of a site is held against the others. This is enough for 25,000 sites in the largest space group.
const MAX_COMPARISONS: usize = 1_000_000_000;

/// A row of the table.
struct Site {
    fractions: Vector3<f64>,
    /// Its images, among the atoms.
    atoms: Range<usize>,
}

struct Crystal {
    cell: Cell,
    operations: Vec<Operation>,
    /// Of each atom, from 0 to 1.
    fractions: Vec<Vector3<f64>>,
}

impl Crystal {
    /// The atom among these that is at `fractions`, in this cell or another.
    fn find(&self, mut among: Range<usize>, fractions: Vector3<f64>) -> Option<usize> {
        among.find(|&index| {
            (self.cell.edges * (self.fractions[index] - fractions).map(|d| d - d.round())).norm() < SAME_SITE
        })
    }
}

pub(super) fn read(block: &Block, table: &Table, options: &ReadOptions) -> Result<RawParticles, LoadError> {
    let cell = super::cell(block)
        .ok_or_else(|| LoadError::new("the coordinates are fractional, but the cell is missing or flat"))?;
    let column = |name: &str| table.column(&format!("{PREFIX}{name}"));
    let names: Vec<&str> = table.tags.iter().map(|tag| tag.strip_prefix(PREFIX).unwrap_or(tag)).collect();
    let wanted = find_quantities(&names, options);
    let mut atoms = AtomSink::new(&names);
    let operations = symmetry::operations(block, &mut atoms.frame.warnings)?;
    let rows = table.rows().count() + block.table(FIRST_BOND_TAG).map_or(0, |bonds| bonds.rows().count());
    if rows.saturating_mul(operations.len().pow(2)) > MAX_COMPARISONS {
        return Err(LoadError::new(format!(
            "{rows} sites and bonds are too many for {} symmetry operations",
            operations.len()
        )));
    }
    let (mut crystal, mut sites) = (Crystal { cell, operations, fractions: Vec::new() }, HashMap::new());

    let (center, [label, symbol, flag]) = (FRACTIONS.map(column), ["label", "type_symbol", "calc_flag"].map(column));
    let contents = contents(block);
    for row in table.rows() {
        let name = row.get(label);
        if row.get(flag).eq_ignore_ascii_case(b"dum") {
            atoms.frame.warnings.push("sites that are flagged as dummies are left out".into());
            continue;
        }
        let (fractions, first) = (position(row, center, FRACTIONS)?.coords, crystal.fractions.len());
        let element = match row.get(symbol) {
            b"" => element_of_label(name, &contents),
            symbol => element_of_label(symbol, &[]),
        };
        let element = element.map_or("", Element::symbol).as_bytes();
        let images = if fractions.iter().all(|x| x.is_finite()) { crystal.operations.len() } else { 1 };
        for index in 0..images {
            let image = crystal.operations[index].apply(fractions).map(|x| x - (x + 1e-9).floor());
            if crystal.find(first..crystal.fractions.len(), image).is_none() {
                crystal.fractions.push(image);
                atoms.push(&Atom { name, element, center: cell.point_at(image), ..Atom::default() })?;
                let value = |column| parse_real(without_uncertainty(row.get(Some(column)))).unwrap_or(f64::NAN);
                atoms.frame.push_quantities(&wanted, value);
            }
        }
        sites.insert(name, Site { fractions, atoms: first..crystal.fractions.len() });
    }
    Ok(RawParticles { cell: Some(cell), bonds: bonds(block, &crystal, &sites), ..atoms.frame })
}

/// The elements of the formula and of the atom types. There are none if some word there is no symbol.
fn contents(block: &Block) -> Vec<Element> {
    let values = ["_chemical_formula_sum", "_atom_type_symbol"].into_iter().flat_map(|tag| block.values(&[tag]));
    let words = values.flat_map(|value| value.split(|byte| !byte.is_ascii_alphabetic()));
    let mut elements: Vec<Element> =
        words.filter(|word| !word.is_empty()).map(Element::from_symbol).collect::<Option<_>>().unwrap_or_default();
    sort::by_key(&mut elements, |element| element.symbol());
    elements.dedup();
    elements
}

/// Labels and types start with the symbol, as in `Fe1`, `Si4+`, `O1W` and `OH2`. The crystal's `contents` tell whether
/// `HO1` is holmium or hydrogen.
fn element_of_label(label: &[u8], contents: &[Element]) -> Option<Element> {
    let letters = &label[..label.iter().take_while(|byte| byte.is_ascii_alphabetic()).count()];
    // Mineralogists' name for the oxygen of water.
    let water = || Element::from_symbol(b"O").filter(|_| letters.eq_ignore_ascii_case(b"Wat"));
    let [long, short] = [2, 1].map(|length| Element::from_symbol(letters.get(..length)?));
    let contained = [long, short].into_iter().flatten().find(|element| contents.contains(element));
    water().or(contained).or(long).or(short)
}

/// A code such as 2_655 is the id of an operation, and a shift by whole cells. Some programs have negative ids.
fn operation_id(code: &[u8]) -> Option<i64> {
    let (sign, digits) = code.strip_prefix(b"-").map_or((1, code), |rest| (-1, rest));
    let number = parse_unsigned(digits.split(|byte| !byte.is_ascii_digit()).next()?)?;
    Some(sign * i64::try_from(number).unwrap_or(i64::MAX))
}

/// `_geom_bond` lists each bond once, and symmetry repeats it. A bond may reach an atom's image in the next cell.
fn bonds(block: &Block, crystal: &Crystal, sites: &HashMap<&[u8], Site>) -> Vec<Bond> {
    let Some(table) = block.table(FIRST_BOND_TAG) else { return Vec::new() };
    let columns = [1, 2]
        .map(|end| ["atom_site_label", "site_symmetry"].map(|name| table.column(&format!("_geom_bond_{name}_{end}"))));
    let ids: Vec<&[u8]> = block.values(&["_space_group_symop_id", "_symmetry_equiv_pos_site_id"]);
    let ids: Vec<Option<i64>> = ids.into_iter().take(crystal.operations.len()).map(operation_id).collect();
    // Operations without ids count from 1.
    let index = |id: i64| match ids[..] {
        [] => usize::try_from(id).ok()?.checked_sub(1),
        _ => ids.iter().position(|&own| own == Some(id)),
    };
    let mut bonds = Vec::new();
    for row in table.rows() {
        let ends = columns.map(|[label, code]| {
            let site = sites.get(row.get(label))?;
            match operation_id(row.get(code)) {
                Some(id) => Some((site, crystal.operations.get(index(id)?)?.apply(site.fractions))),
                None => Some((site, site.fractions)),
            }
        });
        let [Some(one), Some(other)] = ends else { continue };
        for operation in &crystal.operations {
            let [one, other] =
                [one, other].map(|(site, fractions)| crystal.find(site.atoms.clone(), operation.apply(fractions)));
            bonds.extend(
                one.zip(other)
                    .map(|(one, other)| Bond { ends: [one as u32, other as u32], order: BondOrder::Unstated }),
            );
        }
    }
    bonds
}
