//! The small values that tables are made of, each of which says what it expects when it is given something else.

use std::fmt;

use nalgebra::{Point3, Vector3};
use serde::de::value::SeqAccessDeserializer;
use serde::de::{self, Deserialize, Deserializer, SeqAccess, Unexpected, Visitor};

use crate::scene::{Color, Projection, Shading, ToneCurve};

/// Three numbers: x, y and z.
// Not a plain array, which would take four numbers and drop the last.
#[derive(Clone, Copy, Debug, Default)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
pub(super) struct Triple(pub [f64; 3]);

impl Triple {
    pub const UP: Self = Self([0.0, 1.0, 0.0]);

    pub fn point(self) -> Point3<f64> {
        self.0.into()
    }

    pub fn vector(self) -> Vector3<f64> {
        self.0.into()
    }
}

impl<'de> Deserialize<'de> for Triple {
    fn deserialize<D: Deserializer<'de>>(input: D) -> Result<Self, D::Error> {
        struct Numbers;
        impl<'de> Visitor<'de> for Numbers {
            type Value = Triple;

            fn expecting(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
                formatter.write_str("three numbers, such as [0, 1.5, -2]")
            }

            fn visit_seq<A: SeqAccess<'de>>(self, list: A) -> Result<Triple, A::Error> {
                let numbers = Vec::<f64>::deserialize(SeqAccessDeserializer::new(list))?;
                numbers.try_into().map(Triple).map_err(|wrong: Vec<_>| de::Error::invalid_length(wrong.len(), &self))
            }
        }
        input.deserialize_any(Numbers)
    }
}

/// A colour as a file gives it.
#[derive(Clone, Copy, Debug)]
pub(super) struct ColorValue(pub Color);

impl<'de> Deserialize<'de> for ColorValue {
    fn deserialize<D: Deserializer<'de>>(input: D) -> Result<Self, D::Error> {
        struct Channels;
        impl<'de> Visitor<'de> for Channels {
            type Value = Color;

            fn expecting(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
                formatter.write_str("a colour, such as \"#ff8000\" or [1, 0.2, 0]")
            }

            fn visit_str<E: de::Error>(self, text: &str) -> Result<Color, E> {
                let digits = text.strip_prefix('#').filter(|digits| digits.len() == 6 && !digits.starts_with('+'));
                let code = digits.and_then(|digits| u32::from_str_radix(digits, 16).ok());
                let [_, srgb @ ..] = code.ok_or_else(|| E::invalid_value(Unexpected::Str(text), &self))?.to_be_bytes();
                Ok(Color::from_srgb(srgb))
            }

            fn visit_seq<A: SeqAccess<'de>>(self, list: A) -> Result<Color, A::Error> {
                let Triple(channels) = Triple::deserialize(SeqAccessDeserializer::new(list))?;
                Ok(Color(channels.map(|channel| channel as f32)))
            }
        }
        input.deserialize_any(Channels).map(Self)
    }
}

/// One of a few things that scene files and flags call by the same names.
pub(crate) trait Choice: Copy + Send + Sync + 'static {
    fn choices() -> Vec<(&'static str, Self)>;

    fn named(name: &str) -> Option<Self> {
        Self::choices().into_iter().find(|choice| choice.0 == name).map(|choice| choice.1)
    }

    fn names() -> Vec<&'static str> {
        Self::choices().into_iter().map(|choice| choice.0).collect()
    }
}

impl Choice for Shading {
    fn choices() -> Vec<(&'static str, Self)> {
        Self::ALL.iter().map(|&shading| (shading.name(), shading)).collect()
    }
}

impl Choice for Projection {
    fn choices() -> Vec<(&'static str, Self)> {
        Self::ALL.iter().map(|&projection| (projection.name(), projection)).collect()
    }
}

impl Choice for ToneCurve {
    fn choices() -> Vec<(&'static str, Self)> {
        vec![("clamp", Self::Clamp), ("filmic", Self::Filmic)]
    }
}

/// A [`Choice`], given by its name.
#[derive(Clone, Copy, Debug)]
pub(super) struct Named<T>(pub T);

impl<'de, T: Choice> Deserialize<'de> for Named<T> {
    fn deserialize<D: Deserializer<'de>>(input: D) -> Result<Self, D::Error> {
        let name = String::deserialize(input)?;
        let unknown = || de::Error::custom(super::key_error::unknown("choice", &name, &T::names()));
        T::named(&name).map(Self).ok_or_else(unknown)
    }
}
