//! Keys by physical position, and their names.

use std::fmt;
use std::str::FromStr;

/// A place on the keyboard.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Key {
    /// The key that types this without Shift on a US keyboard.
    Char(char),
    Function(u8),
    Up,
    Down,
    Left,
    Right,
    Home,
    End,
    PageUp,
    PageDown,
    Insert,
    Delete,
    Backspace,
    Tab,
    Enter,
    Escape,
    Shift,
}

const NAMES: [(&str, Key); 16] = [
    ("Space", Key::Char(' ')),
    ("Up", Key::Up),
    ("Down", Key::Down),
    ("Left", Key::Left),
    ("Right", Key::Right),
    ("Home", Key::Home),
    ("End", Key::End),
    ("PageUp", Key::PageUp),
    ("PageDown", Key::PageDown),
    ("Insert", Key::Insert),
    ("Delete", Key::Delete),
    ("Backspace", Key::Backspace),
    ("Tab", Key::Tab),
    ("Enter", Key::Enter),
    ("Esc", Key::Escape),
    ("Shift", Key::Shift),
];

/// The digits and signs of a US keyboard, and what Shift makes of each.
const UNSHIFTED: &str = "`1234567890-=[]\\;',./";
const SHIFTED: &str = "~!@#$%^&*()_+{}|:\"<>?";

/// A key and the modifiers held with it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Chord {
    pub key: Key,
    pub shift: bool,
    pub ctrl: bool,
}

impl From<Key> for Chord {
    fn from(key: Key) -> Self {
        Self { key, shift: false, ctrl: false }
    }
}

impl Chord {
    /// What types `character` on a US keyboard.
    pub fn typing(character: char) -> Self {
        let sign = SHIFTED.chars().zip(UNSHIFTED.chars()).find(|&(shifted, _)| shifted == character);
        let plain = sign.map_or(character.to_ascii_lowercase(), |(_, plain)| plain);
        Self { key: Key::Char(plain), shift: plain != character, ctrl: false }
    }
}

impl FromStr for Chord {
    type Err = String;

    /// Reads names such as `W`, `f5` and `Ctrl+Shift+Left`, in any letter case.
    fn from_str(text: &str) -> Result<Self, String> {
        let lower = text.to_ascii_lowercase();
        if let Some(rest) = lower.strip_prefix("shift+").filter(|rest| !rest.contains("shift+")) {
            return Ok(Self { shift: true, ..rest.parse()? });
        }
        if let Some(rest) = lower.strip_prefix("ctrl+").filter(|rest| !rest.contains("ctrl+")) {
            return Ok(Self { ctrl: true, ..rest.parse()? });
        }
        let named = NAMES.iter().find(|(name, _)| name.eq_ignore_ascii_case(text)).map(|&(_, key)| key);
        let function = lower.strip_prefix('f').and_then(|number| number.parse().ok()).filter(|n| (1..=12).contains(n));
        let typed = lower.parse().ok().filter(char::is_ascii_graphic).map(Self::typing);
        named.or(function.map(Key::Function)).map(Self::from).or(typed).ok_or_else(|| {
            let names = NAMES.map(|(name, _)| name).join(", ");
            format!("`{text}` is not a key; use a letter, digit or sign of a US keyboard, F1 to F12, or one of {names}")
        })
    }
}

impl fmt::Display for Chord {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(if self.ctrl { "Ctrl+" } else { "" })?;
        formatter.write_str(if self.shift { "Shift+" } else { "" })?;
        match (NAMES.iter().find(|&&(_, key)| key == self.key), self.key) {
            (Some((name, _)), _) => formatter.write_str(name),
            (None, Key::Char(character)) => write!(formatter, "{}", character.to_ascii_uppercase()),
            (None, Key::Function(number)) => write!(formatter, "F{number}"),
            (None, other) => write!(formatter, "{other:?}"),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn names_are_read_in_any_case_and_written_in_one() {
        for (text, written) in
            [("w", "W"), ("F", "F"), ("f11", "F11"), ("SHIFT+ctrl+pageup", "Ctrl+Shift+PageUp"), ("+", "Shift+=")]
        {
            assert_eq!(text.parse::<Chord>().unwrap().to_string(), written);
        }
        for text in ["", "f13", "shift+", "alt+w", "é", "ww", "ctrl+ctrl+a"] {
            assert!(text.parse::<Chord>().is_err(), "{text}");
        }
    }
}
