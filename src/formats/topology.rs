//! Names, elements and bonds from one file, for the positions in another.

use super::chemistry::{Hint, identify_atoms};
use super::{LoadError, ParticleData, ParticleFile, RawParticles, Unit, escape_controls, file_name};
use crate::scene::Label;
use crate::sort;

/// The first frame of a file that serves as a topology.
pub(crate) struct Topology {
    name: String,
    data: ParticleData,
    /// How many particles it lists, virtual sites included.
    count: usize,
    /// Until the atoms have been identified, which needs positions.
    hints: Option<Vec<Hint>>,
    has_positions: bool,
    /// Which of its particles are atoms, unless all are.
    atoms: Option<Vec<u32>>,
    warnings: Vec<String>,
}

impl Topology {
    pub fn read(mut file: ParticleFile) -> Result<Self, LoadError> {
        let format = file.format();
        if format.holds_only_positions() {
            let cause = format!("{} holds only positions, and cannot be a topology", format.name());
            return Err(LoadError::new(cause).advise("give PDB, GRO, PSF, prmtop or LAMMPS data").in_file(file.path()));
        }
        let (data, hints) = in_order_of_ids(file.read(0)?.unwrap_or_default());
        Ok(Self {
            name: file_name(file.path()),
            count: data.len(),
            data,
            hints: Some(hints),
            has_positions: !format.holds_no_positions(),
            atoms: None,
            warnings: file.take_warnings(),
        })
    }

    /// A frame with what the topology says of its particles. Chemistry is worked out once, and not for each frame.
    pub fn apply(&mut self, frame: RawParticles) -> Result<ParticleData, LoadError> {
        if frame.len() != self.count {
            let (own, name, count) = (frame.len(), &self.name, self.count);
            return Err(LoadError::new(format!("the frame has {own} atoms, but the topology `{name}` has {count}"))
                .advise(
                    "the topology must list the same atoms; a trajectory may have been saved without its solvent",
                ));
        }
        let (mut frame, frame_hints) = in_order_of_ids(frame);
        if let Some(hints) = self.hints.take() {
            self.identify(&frame, &hints);
        }
        let own = &self.data;
        if own.labels.words(Label::Element).is_some() || own.labels.words(Label::Name).is_some() {
            frame.labels.take(Label::Element);
        } else {
            // Only the topology says which particles are left out.
            identify_atoms(&mut frame, &frame_hints);
        }
        if let Some(atoms) = &self.atoms {
            frame.select(atoms);
        }
        frame.labels.overwrite_with(&own.labels);
        frame
            .columns
            .extend(own.columns.iter().filter(|&name| !frame.columns.contains(name)).cloned().collect::<Vec<_>>());
        if frame.radii.is_empty() {
            frame.radii.clone_from(&own.radii);
        }
        for quantity in &own.quantities {
            if frame.quantity(&quantity.name).is_none() {
                frame.quantities.push(quantity.clone());
            }
        }
        frame.annotations = frame.annotations.or_else(|| own.annotations.clone());
        if !own.bonds.list.is_empty() {
            frame.bonds = own.bonds.clone();
        }
        if frame.unit != Unit::Other {
            frame.unit = own.unit;
        }
        Ok(frame)
    }

    pub fn take_warnings(&mut self) -> Vec<String> {
        std::mem::take(&mut self.warnings)
    }

    fn identify(&mut self, frame: &ParticleData, hints: &[Hint]) {
        if !self.has_positions {
            self.data.centers.clone_from(&frame.centers);
        }
        self.atoms = identify_atoms(&mut self.data, hints);
        if let Some(atoms) = &self.atoms {
            self.data.select(atoms);
        }
        self.data.centers = Vec::new();
        let named = self.data.warnings.drain(..).map(|warning| format!("{}: {}", self.name, escape_controls(&warning)));
        self.warnings.extend(named);
    }
}

/// LAMMPS writes atoms in any order, and means that of their ids.
fn in_order_of_ids(raw: RawParticles) -> (ParticleData, Vec<Hint>) {
    let ids = raw.numbers(Label::Id).filter(|ids| raw.is_unordered && !ids.is_sorted());
    let order = ids.map(|ids| sort::order_of(ids.iter().copied()));
    let (mut data, hints) = ParticleData::unidentified(raw);
    if let Some(order) = order {
        data.select(&order);
    }
    (data, hints)
}
