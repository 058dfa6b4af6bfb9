//! What is wrong in a TOML file, where, and what to do about it.

use std::fmt::Display;

use toml::de::{DeTable, DeValue};

use crate::import::LoadError;
use crate::scene::Fault;

/// A value that is good TOML but makes no sense.
///
/// It knows its way through the tables and not its line, so that a file with no mistakes pays nothing for places.
#[derive(Debug)]
pub(super) struct Mistake {
    /// Keys and list indexes, innermost first.
    way: Vec<String>,
    error: LoadError,
}

impl Mistake {
    /// A mistake in the value of `key`, or in its table if the key is not there.
    pub fn new(key: &str, message: impl Display) -> Self {
        Self::of(key, LoadError::new(message))
    }

    pub fn of(key: &str, error: LoadError) -> Self {
        Self { way: vec![key.into()], error }
    }

    /// The same mistake, as seen from the table or list that holds its own under `key`.
    pub fn within(mut self, key: impl ToString) -> Self {
        self.way.push(key.to_string());
        self
    }

    /// The error, with its line and column in `text`.
    pub fn located(self, text: &str) -> LoadError {
        match self.offset(text) {
            Some(offset) => self.error.at_offset(text, offset),
            None => self.error,
        }
    }

    fn offset(&self, text: &str) -> Option<usize> {
        let root = DeValue::Table(DeTable::parse(text).ok()?.into_inner());
        let (mut value, mut offset) = (&root, None);
        for step in self.way.iter().rev() {
            let inner =
                if value.is_array() { value.get(step.parse::<usize>().ok()?) } else { value.get(step.as_str()) };
            let Some(inner) = inner else { break };
            (value, offset) = (inner.get_ref(), Some(inner.span().start));
        }
        offset
    }
}

impl From<Fault> for Mistake {
    fn from(fault: Fault) -> Self {
        Self::new(fault.field, fault)
    }
}

/// Holds the value of `key` to a rule, which is worded to follow "must be".
pub(super) fn require(holds: bool, key: &'static str, rule: &'static str) -> Result<(), Mistake> {
    if holds { Ok(()) } else { Err(Fault { field: key, rule }.into()) }
}

/// Converts each of the tables called `[[name]]`.
pub(super) fn each<T, U>(
    name: &str,
    tables: &[T],
    mut convert: impl FnMut(&T) -> Result<U, Mistake>,
) -> Result<Vec<U>, Mistake> {
    let tables = tables.iter().enumerate();
    tables.map(|(index, table)| convert(table).map_err(|mistake| mistake.within(index).within(name))).collect()
}

/// Says that `name` is no known `kind` of thing, and offers the nearest that is, or else the first few.
pub(super) fn unknown(kind: &str, name: &str, known: &[&str]) -> String {
    const MOST_LISTED: usize = 16;
    let name: String = name.chars().take(60).collect();
    let likeness = |other: &str| strsim::normalized_damerau_levenshtein(&name.to_lowercase(), &other.to_lowercase());
    let scored = known.iter().filter(|other| other.len() <= 200).map(|other| (likeness(other), other));
    match scored.max_by(|a, b| a.0.total_cmp(&b.0)) {
        Some((likeness, nearest)) if likeness >= 0.6 => format!("unknown {kind} `{name}`; did you mean `{nearest}`?"),
        _ if known.len() > MOST_LISTED => format!("unknown {kind} `{name}`; use one such as `{}`", known[0]),
        _ => format!("unknown {kind} `{name}`; use one of `{}`", known.join("`, `")),
    }
}

/// Puts a message of the TOML library into the words of someone who writes scenes and not Rust.
pub(super) fn reworded(message: &str) -> String {
    for (start, kind) in [("unknown field `", "key"), ("unknown variant `", "choice")] {
        if let Some((name, known)) = message.strip_prefix(start).and_then(|rest| rest.rsplit_once("`, expected ")) {
            return unknown(kind, name, &known.split('`').skip(1).step_by(2).collect::<Vec<_>>());
        }
    }
    if let Some(key) = message.strip_prefix("missing field ") {
        return format!("this table needs the key {key}");
    }
    if message == "invalid type: map, expected a sequence" {
        return "there can be several of these, so write the name in double brackets, as in [[sphere]]".into();
    }
    let Some((found, expected)) = message.rsplit_once(", expected ").filter(|_| message.starts_with("invalid ")) else {
        return message.into();
    };
    let expected = match expected {
        "f32" | "f64" => "a number",
        "u32" | "u64" | "usize" => "a whole number that is neither negative nor huge",
        "a boolean" => "true or false",
        "a string" | "path string" => "text in quotes",
        "a sequence" => "a list in brackets",
        table if table == "a map" || table.starts_with("struct ") => "a table of keys",
        other => other,
    };
    match found.split_once(": ").map(|(_, found)| found) {
        Some("map") => format!("expected {expected}, not a table"),
        Some("sequence") => format!("expected {expected}, not a list"),
        Some(found) => format!("expected {expected}, not {}", found.chars().take(80).collect::<String>()),
        None if found.starts_with("invalid length") => format!("expected {expected}"),
        None => message.into(),
    }
}
