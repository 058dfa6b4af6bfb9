//! Numbers as files spell them.

use super::LoadError;
use super::error::quote;
use super::frame::MOST_PARTICLES;
use super::text::decode;
use crate::scene::Integers;

/// The largest coordinate or radius. Radii are held as `f32`, and some come from distances.
const LARGEST_LENGTH: f64 = 1e36;

/// What parts whole numbers from fractions.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum DecimalMark {
    Point,
    Comma,
    /// The first rows show neither.
    Either,
}

impl DecimalMark {
    /// The number in a trimmed field. It may be NaN or infinite.
    #[inline]
    pub fn parse(self, field: &[u8]) -> Option<f64> {
        if self != Self::Comma
            && let Ok(number) = fast_float2::parse(field)
        {
            return Some(number);
        }
        self.parse_respelled(field)
    }

    /// Takes decimal commas, Fortran's `1.5D3`, the typographic minus and no-break spaces around the number.
    fn parse_respelled(self, field: &[u8]) -> Option<f64> {
        let mut spelling = [0; 64];
        let text = decode(field);
        let mut length = 0;
        for character in text.trim().chars() {
            *spelling.get_mut(length)? = match character {
                '.' if self == Self::Comma => return None,
                ',' if self != Self::Point => b'.',
                'd' | 'D' => b'e',
                '−' => b'-',
                other => u8::try_from(other).ok()?,
            };
            length += 1;
        }
        fast_float2::parse(&spelling[..length]).ok()
    }

    /// A coordinate, a radius or the like, which the error calls `name`.
    #[inline]
    pub fn finite(self, field: &[u8], name: &str) -> Result<f64, LoadError> {
        self.parse(field).filter(|number| number.abs() <= LARGEST_LENGTH).ok_or_else(|| self.refuse(field, name))
    }

    #[cold]
    pub fn refuse(self, field: &[u8], name: &str) -> LoadError {
        let error = |fault: &str| LoadError::new(format!("{name} is {}, which {fault}", quote(field)));
        match self.parse(field) {
            _ if field.is_empty() => LoadError::new(format!("{name} is missing")),
            Some(number) if number.is_finite() => error(&format!("is beyond {LARGEST_LENGTH:e}")),
            Some(_) => error("is not a finite number"),
            None if self == Self::Comma && field.contains(&b'.') => {
                error("has a point, while the table has commas in its numbers")
                    .advise("use one decimal mark throughout, and no thousands separators")
            }
            None if field.contains(&b',') && field.iter().any(u8::is_ascii_digit) => {
                error("is not a number").advise("use one decimal mark throughout, and no thousands separators")
            }
            None => error("is not a number"),
        }
    }
}

/// A number with a decimal point, with any blanks around it.
pub(super) fn real(field: &[u8]) -> Option<f64> {
    DecimalMark::Point.parse(field.trim_ascii())
}

/// Decimal digits, with any blanks around them. Too many give the largest number.
pub(super) fn whole(field: &[u8]) -> Option<u64> {
    let digits = field.trim_ascii();
    let push = |number: u64, digit: &u8| {
        digit.is_ascii_digit().then(|| number.saturating_mul(10).saturating_add((digit - b'0').into()))
    };
    digits.iter().try_fold(0, push).filter(|_| !digits.is_empty())
}

/// A serial number. Nothing depends on it, so one in another notation is merely unknown.
pub(super) fn serial(field: &[u8]) -> u32 {
    whole(field).and_then(|number| number.try_into().ok()).unwrap_or(Integers::UNKNOWN)
}

/// The number of atoms that a header announces. No memory is set aside on its word.
pub(super) fn atom_count(field: &[u8]) -> Result<usize, LoadError> {
    match whole(field) {
        Some(count) if count <= MOST_PARTICLES as u64 => Ok(count as usize),
        Some(_) => Err(LoadError::new(format!(
            "the header claims {} atoms, and a frame may hold at most {MOST_PARTICLES}",
            quote(field)
        ))),
        None => Err(LoadError::new(format!("expected the number of atoms, found {}", quote(field)))),
    }
}
