//! The helices and strands that a file lists, residue by residue.

use std::collections::HashMap;

use super::{ResidueKind, Structure, split_number};
use crate::formats::{SecondaryRange, SecondaryStructure};
use crate::scene::Label;
use crate::sort;

/// A residue's number and insertion code.
type Number<'a> = (i64, &'a str);

/// By chain, the first residue of each range in order, with the farthest that it or any before it reaches.
struct Ranges<'a>(HashMap<&'a str, Vec<[Number<'a>; 2]>>);

impl<'a> Ranges<'a> {
    fn new(listed: &'a [SecondaryRange], kind: SecondaryStructure) -> Self {
        let mut by_chain: HashMap<&str, Vec<[Number<'_>; 2]>> = HashMap::new();
        for range in listed.iter().filter(|range| range.kind == kind) {
            if let [Some(first), Some(last)] = range.ends.each_ref().map(|end| split_number(end)) {
                by_chain.entry(&range.chain).or_default().push([first, last]);
            }
        }
        for ranges in by_chain.values_mut() {
            sort::by(ranges, Ord::cmp);
            (1..ranges.len()).for_each(|index| ranges[index][1] = ranges[index][1].max(ranges[index - 1][1]));
        }
        Self(by_chain)
    }

    /// Where a file leaves chains blank, the atoms have their segments for chains.
    fn contains(&self, chain: &str, number: Number<'_>) -> bool {
        let ranges = self.0.get(chain).or(self.0.get("")).map_or(&[][..], Vec::as_slice);
        ranges[..ranges.partition_point(|[first, _]| *first <= number)].last().is_some_and(|[_, last]| number <= *last)
    }
}

/// One for each residue, unless the file lists none that it holds.
pub(super) fn from_file(structure: &Structure) -> Option<Vec<SecondaryStructure>> {
    let listed = &structure.data().annotations.as_ref()?.secondary_ranges;
    let kinds = [SecondaryStructure::Helix, SecondaryStructure::Strand].map(|kind| (kind, Ranges::new(listed, kind)));
    let of_residue = |residue: &super::Residue| {
        let atom = Some(residue.atoms.start).filter(|_| residue.kind == ResidueKind::AminoAcid)?;
        let number = split_number(structure.word(Label::ResidueNumber, atom))?;
        let chain = structure.word(Label::Chain, atom);
        kinds.iter().find(|(_, ranges)| ranges.contains(chain, number)).map(|&(kind, _)| kind)
    };
    let states: Vec<_> = structure.residues().iter().map(|residue| of_residue(residue).unwrap_or_default()).collect();
    states.iter().any(|&state| state != SecondaryStructure::Coil).then_some(states)
}
