//! Which column plays which role: as the user says, else as the format says, else by name.

use super::roles::{Name, Role, is_b_factor, normalized};
use crate::formats::LoadError;
use crate::formats::error::{list, quote};
use crate::scene::Label;
use crate::sort;

const HOW_TO_NAME: &str = "name the columns in order, as in --columns _,x,y,z,radius, \
                           or one by one, as in --columns x=east,y=north,z=4";

/// The names of a file's columns.
pub(crate) struct Header {
    pub names: Vec<String>,
    /// Roles that are settled, with their columns.
    pub assigned: Vec<(Role, usize)>,
    /// Whether z may be missing, and is then 0.
    pub may_be_flat: bool,
    /// Whether the format has its own names for sizes, so that `d` or `r` is a quantity of the user's.
    pub has_standard_names: bool,
}

impl Header {
    /// Columns without a name go by their number, from 1.
    pub fn new(mut names: Vec<String>) -> Self {
        for (index, name) in names.iter_mut().enumerate().filter(|(_, name)| name.is_empty()) {
            *name = (index + 1).to_string();
        }
        Self { names, assigned: Vec::new(), may_be_flat: false, has_standard_names: false }
    }

    /// Whether the names alone tell where x and y are, as they stand or as `columns` points at them.
    pub fn names_a_position(names: &[String], columns: &[String]) -> bool {
        let roles: Vec<Role> = names.iter().filter_map(|name| Some(Name::new(name).role(0)?.0)).collect();
        let is_named = |axis| roles.contains(&Role::Axis(axis));
        let sources = columns.iter().filter_map(|entry| entry.split_once('=')).map(|(_, source)| source.trim());
        is_named(0) && is_named(1)
            || is_named(1) && is_named(2)
            || names.len() > 1 && sources.filter(|s| s.parse::<usize>().is_err()).any(|s| find(names, s).is_some())
    }

    pub(super) fn column(&self, role: Role) -> Option<usize> {
        self.assigned.iter().find(|(other, _)| *other == role).map(|&(_, column)| column)
    }

    /// Gives every role that can have one its column, with warnings about those that were passed over.
    pub(super) fn assign(&mut self, columns: &[String]) -> Result<Vec<String>, LoadError> {
        let is_abbreviated = |name: &str| self.has_standard_names && matches!(&Name::new(name).stem[..], "r" | "d");
        let has_channels = ["g", "b"].iter().all(|channel| self.names.iter().any(|name| name == channel));
        let is_own = |name: &&String| is_abbreviated(name) && !(has_channels && *name == "r");
        let own: Vec<String> = self.names.iter().filter(is_own).cloned().collect();
        let usable: Vec<String> =
            self.names.iter().map(|name| if own.contains(name) { String::new() } else { name.clone() }).collect();
        if columns.iter().any(|entry| entry.contains('=')) {
            columns.iter().try_for_each(|entry| self.assign_explicitly(entry))?;
            self.assign_by_name(&usable)?;
        } else if columns.is_empty() {
            self.assign_by_name(&usable)?;
        } else {
            self.assign_in_order(columns)?;
        }
        let needed = if self.may_be_flat { 2 } else { 3 };
        match (0..needed).map(Role::Axis).find(|&role| self.column(role).is_none()) {
            Some(role) => {
                let names = if columns.is_empty() { &self.names[..] } else { columns };
                Err(LoadError::new(format!("no column is named {}, among {}", role.name(), list(names)))
                    .advise(HOW_TO_NAME))
            }
            None if own.is_empty() || self.column(Role::Radius).or(self.column(Role::Diameter)).is_some() => {
                Ok(Vec::new())
            }
            None => Ok(vec![format!(
                "{} is not taken for a size; --columns radius=NAME or diameter=NAME does that",
                list(&own)
            )]),
        }
    }

    fn assign_in_order(&mut self, columns: &[String]) -> Result<(), LoadError> {
        if columns.len() > self.names.len() {
            let counts = format!("{} columns are named, but there are {}", columns.len(), self.names.len());
            return Err(LoadError::new(counts).advise(HOW_TO_NAME));
        }
        for (name, given) in self.names.iter_mut().zip(columns).filter(|(_, given)| !normalized(given).is_empty()) {
            *name = given.trim().into();
        }
        self.assigned.clear();
        self.may_be_flat = true;
        self.assign_by_name(columns)
    }

    /// Follows one `role=column`.
    fn assign_explicitly(&mut self, entry: &str) -> Result<(), LoadError> {
        let refuse =
            |fault: &str| LoadError::new(format!("{} in the list of columns {fault}", quote(entry.as_bytes())));
        let (role, source) = entry.split_once('=').ok_or_else(|| refuse("has no `=`").advise(HOW_TO_NAME))?;
        let Some((role, _)) = Name::new(role).role(0) else {
            return Err(refuse("names nothing that is drawn").advise(
                "name x, y, z, radius, diameter, color, red, green, blue, element, type, name, residue or chain",
            ));
        };
        let column = find(&self.names, source.trim())
            .ok_or_else(|| refuse("names no column").advise(format!("the columns are {}", list(&self.names))))?;
        self.assigned.retain(|&(other, _)| other != role);
        self.assigned.push((role, column));
        Ok(())
    }

    fn assign_by_name(&mut self, names: &[String]) -> Result<(), LoadError> {
        let mut candidates = candidates(names);
        candidates.retain(|&(role, _, column)| {
            !self.assigned.iter().any(|&(other, taken)| taken == column || is_same_quantity(role, other))
        });
        sort::by_key(&mut candidates, |&(_, rank, _)| rank);
        for &(role, rank, column) in &candidates {
            if self.assigned.iter().any(|&(other, _)| is_same_quantity(role, other)) {
                continue;
            }
            let duplicate = candidates.iter().find(|other| (other.0, other.1) == (role, rank) && other.2 != column);
            if let Some((_, _, duplicate)) = duplicate.filter(|_| !matches!(role, Role::Label(_))) {
                let cause = format!("columns {} and {} could both be {}", column + 1, duplicate + 1, role.name());
                let advice = format!("choose, as in --columns {}={}", role.name(), duplicate + 1);
                return Err(LoadError::new(cause).advise(advice));
            }
            self.assigned.push((role, column));
        }
        Ok(())
    }
}

/// Whether two roles give the same quantity, as a radius and a diameter do.
fn is_same_quantity(role: Role, other: Role) -> bool {
    let kind = |role| if role == Role::Diameter { Role::Radius } else { role };
    kind(role) == kind(other)
}

/// Each meaning that a name has, with its rank and column. Some depend on the other names.
fn candidates(names: &[String]) -> Vec<(Role, usize, usize)> {
    let parsed: Vec<Name> = names.iter().map(|name| Name::new(name)).collect();
    let first_axis = u8::from(!parsed.iter().any(|name| name.stem.ends_with('0') && name.role(0).is_some()));
    let at = |stem: &str| parsed.iter().position(|name| name.stem == stem);
    // Beside g and b, r is red. Of two, the one before g is.
    let green = at("g").filter(|_| at("b").is_some());
    let red = green.and_then(|green| parsed[..green].iter().rposition(|name| name.stem == "r").or(at("r")));
    let has_small_z = ["x", "z"].iter().all(|wanted| names.iter().any(|name| name == wanted));
    let meaning = |column: usize, name: &Name| match name.stem.as_str() {
        "r" if red == Some(column) => Some((Role::Channel(0), 1)),
        "g" if red.is_some() => Some((Role::Channel(1), 1)),
        "b" if red.is_some() => Some((Role::Channel(2), 1)),
        "z" if has_small_z && names[column] == "Z" => Some((Role::Label(Label::Element), usize::MAX)),
        _ => name.role(first_axis),
    };
    let ranked = parsed.iter().enumerate().filter_map(|(column, name)| Some((meaning(column, name)?, column)));
    ranked.map(|((role, rank), column)| (role, rank, column)).collect()
}

/// A column by its name, exactly or loosely, or by its number from 1.
fn find(names: &[impl AsRef<str>], wanted: &str) -> Option<usize> {
    let position = |matches: &dyn Fn(&str) -> bool| names.iter().position(|name| matches(name.as_ref()));
    let loose = normalized(wanted);
    position(&|name| name == wanted)
        .or_else(|| position(&|name| !loose.is_empty() && normalized(name) == loose))
        .or_else(|| position(&|name| !loose.is_empty() && Name::new(name).stem == loose))
        .or_else(|| wanted.parse::<usize>().ok()?.checked_sub(1).filter(|&index| index < names.len()))
}

/// The column of this name, or the three parts of such a vector, or none.
pub(crate) fn find_columns(names: &[impl AsRef<str>], wanted: &str) -> Vec<usize> {
    let vector = match wanted.to_ascii_lowercase().as_str() {
        "speed" | "velocity" | "velocities" => &["v", "velocity", "velocities", "velo", "vel"][..],
        "force" | "forces" => &["f", "force", "forces"],
        _ => &[wanted],
    };
    let b_factor = || ["b_factor", "B_iso_or_equiv"].iter().find_map(|name| find(names, name));
    let parts = |(stem, endings): (&&str, [&str; 3])| -> Option<Vec<usize>> {
        endings.iter().map(|ending| find(names, &format!("{stem}_{ending}"))).collect()
    };
    let mut spellings =
        vector.iter().flat_map(|stem| [["x", "y", "z"], ["0", "1", "2"], ["1", "2", "3"]].map(|e| (stem, e)));
    let column = find(names, wanted).or_else(|| is_b_factor(wanted).then(b_factor)?);
    column.map(|column| vec![column]).or_else(|| spellings.find_map(parts)).unwrap_or_default()
}
