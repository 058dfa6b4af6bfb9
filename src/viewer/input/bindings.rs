//! Which key does what: the defaults, changed by the user's config file.

use std::collections::BTreeMap;

use serde::Deserialize;
use toml::Spanned;

use super::actions::Line;
use super::{Action, Chord, SECTIONS};
use crate::formats::LoadError;
use crate::sort;

/// Every key that does something.
#[derive(Clone, Debug)]
pub(crate) struct Bindings(Vec<Binding>);

/// One key of an action.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Binding {
    chord: Chord,
    pub action: Action,
    /// Its place among the action's keys, from 1, which is how the keys for stored views differ.
    pub slot: usize,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Config {
    #[serde(default)]
    keys: BTreeMap<Spanned<String>, KeyNames>,
}

#[derive(Deserialize)]
#[serde(untagged, expecting = "expected a key's name in quotes, or a list of them")]
enum KeyNames {
    One(String),
    Several(Vec<String>),
}

fn actions() -> impl Iterator<Item = (&'static str, &'static str, Action)> {
    SECTIONS.iter().flat_map(|section| section.lines).flat_map(|line| line.actions).copied()
}

impl Default for Bindings {
    fn default() -> Self {
        let mut bindings = Self(Vec::new());
        for (_, keys, action) in actions() {
            let chords = keys.split(' ').map(|name| name.parse().expect("the default keys have proper names"));
            bindings.bind(action, &chords.collect::<Vec<_>>());
        }
        bindings
    }
}

impl Bindings {
    /// The defaults, with the `[keys]` of a config file in their place.
    pub fn from_config(text: &str) -> Result<Self, LoadError> {
        let mistake = |offset: usize, message: String| LoadError::new(message).at_offset(text, offset);
        let config: Config = toml::from_str(text)
            .map_err(|error| mistake(error.span().map_or(0, |span| span.start), error.message().into()))?;
        let mut entries = Vec::from_iter(config.keys);
        sort::by_key(&mut entries, |(name, _)| name.span().start);

        let (mut bindings, mut taken) = (Self::default(), Vec::new());
        for (name, keys) in entries {
            let mistake = |message| mistake(name.span().start, message);
            let action = action_named(name.get_ref()).map_err(mistake)?;
            let chords: Vec<Chord> = match keys {
                KeyNames::One(key) => vec![key.parse().map_err(mistake)?],
                KeyNames::Several(keys) => {
                    keys.iter().map(|key| key.parse().map_err(mistake)).collect::<Result<_, _>>()?
                }
            };
            if let Some(chord) = chords.iter().find(|chord| taken.contains(*chord)) {
                return Err(mistake(format!(
                    "{chord} is already given to another action above; choose one of the two"
                )));
            }
            bindings.bind(action, &chords);
            taken.extend(chords);
        }
        Ok(bindings)
    }

    /// Makes these the action's only keys, and takes them from whatever had them.
    fn bind(&mut self, action: Action, chords: &[Chord]) {
        self.0.retain(|binding| binding.action != action && !chords.contains(&binding.chord));
        self.0.extend(chords.iter().zip(1..).map(|(&chord, slot)| Binding { chord, action, slot }));
    }

    /// What a chord does. Shift is ignored where it has no meaning of its own, since it is held to fly fast.
    pub fn get(&self, chord: Chord) -> Option<Binding> {
        let find = |chord| self.0.iter().find(|binding| binding.chord == chord).copied();
        find(chord).or_else(|| find(Chord { shift: false, ..chord }))
    }

    /// The keys of an action, for people to read.
    pub fn keys_of(&self, action: Action) -> String {
        let chords: Vec<Chord> = self.0.iter().filter(|b| b.action == action).map(|binding| binding.chord).collect();
        match chords[..] {
            [] => "(no key)".into(),
            [first, _, _, .., last] => format!("{first}…{}", Chord::from(last.key)),
            _ => chords.iter().map(Chord::to_string).collect::<Vec<_>>().join(" or "),
        }
    }

    /// The gesture or the keys of a line of the help.
    pub fn label(&self, line: &Line) -> String {
        let keys: Vec<String> = line.actions.iter().map(|&(_, _, action)| self.keys_of(action)).collect();
        line.gesture.map_or_else(|| keys.join(" / "), String::from)
    }
}

fn action_named(name: &str) -> Result<Action, String> {
    actions().find(|&(known, ..)| known == name).map(|(.., action)| action).ok_or_else(|| {
        let known: Vec<&str> = actions().map(|(known, ..)| known).collect();
        format!("`{name}` is not an action; use one of {}", known.join(", "))
    })
}

#[cfg(test)]
mod tests {
    use super::super::{Axis, Command};
    use super::*;

    const MANUAL: &str = include_str!("../../../docs/controls.md");

    fn action(bindings: &Bindings, key: &str) -> Option<Action> {
        bindings.get(key.parse().unwrap()).map(|binding| binding.action)
    }

    #[test]
    fn no_default_key_has_two_jobs() {
        assert_eq!(Bindings::default().0.len(), actions().map(|(_, keys, _)| keys.split(' ').count()).sum::<usize>());
    }

    #[test]
    fn the_manual_has_the_table_as_it_is() {
        let bindings = Bindings::default();
        let mut table = String::new();
        for section in SECTIONS {
            table += &format!("| **{}** | | |\n", section.title);
            for line in section.lines {
                let names: Vec<String> = line.actions.iter().map(|(name, ..)| format!("`{name}`")).collect();
                table += &format!("| {} | {} | {} |\n", bindings.label(line), line.help, names.join(" / "));
            }
        }
        assert!(MANUAL.replace('\r', "").contains(&format!("--- |\n{table}\n")), "docs/controls.md needs:\n{table}");
    }

    #[test]
    fn the_config_in_the_manual_moves_adds_and_removes_keys() {
        let example = MANUAL.split("```toml").nth(1).and_then(|rest| rest.split("```").next()).unwrap();
        let bindings = Bindings::from_config(example).unwrap();
        assert_eq!(action(&bindings, "Space"), Some(Action::Move(Axis::Up, 1.0)));
        assert_eq!(action(&bindings, "Shift+PageUp"), Some(Action::Move(Axis::Up, 1.0)));
        assert_eq!(action(&bindings, "R"), None);
        assert_eq!(action(&bindings, "Ctrl+S"), Some(Action::Do(Command::Screenshot)));
        assert_eq!(action(&bindings, "S"), Some(Action::Move(Axis::Forward, -1.0)));
        assert_eq!(action(&bindings, "Ctrl+W"), None);
        assert_eq!(action(&bindings, "F11"), None);
    }

    #[test]
    fn mistakes_have_a_line_and_a_cause() {
        for (text, line, cause) in [
            ("[keys]\nforwards = 'w'", 2, "`forwards` is not an action"),
            ("[keys]\n\nback = ['s', 'Alt+s']", 3, "`Alt+s` is not a key"),
            ("[keys]\nup = 'y'\nback = 'y'", 3, "Y is already given"),
            ("[keys]\nhome = 0", 2, "in quotes"),
            ("\n[key]", 2, "unknown field `key`"),
        ] {
            let mistake = Bindings::from_config(text).unwrap_err();
            assert!(mistake.line() == Some(line) && mistake.cause().contains(cause), "{mistake:?}");
        }
    }
}
