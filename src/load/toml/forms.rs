//! Values whose meaning depends on their form: a scalar, a list or a table.

use std::fmt;
use std::marker::PhantomData;

use serde::de::value::{MapAccessDeserializer, SeqAccessDeserializer};
use serde::de::{self, Deserialize, Deserializer, IntoDeserializer, MapAccess, SeqAccess, Visitor};

/// One table. A bare struct would also take a list, as its values in order.
#[derive(Clone, Copy, Debug, Default)]
#[cfg_attr(test, derive(schemars::JsonSchema), schemars(inline))]
pub(super) struct Table<T>(pub T);

/// A value with a short form, and a long form that is a table.
#[derive(Clone, Debug)]
#[cfg_attr(test, derive(schemars::JsonSchema), schemars(untagged, inline))]
pub(super) enum OrTable<Short, Long> {
    Short(Short),
    Long(Long),
}

/// A value that has a name, or is spelled out as a list.
#[derive(Clone, Copy, Debug)]
#[cfg_attr(test, derive(schemars::JsonSchema), schemars(untagged, inline))]
pub(super) enum NameOrList<Name, List> {
    Name(Name),
    List(List),
}

/// One value, or a list of them.
#[derive(Clone, Debug)]
#[cfg_attr(test, derive(schemars::JsonSchema), schemars(untagged, inline))]
pub(super) enum OrList<T> {
    One(T),
    Many(Vec<T>),
}

impl<T> OrList<T> {
    pub fn as_slice(&self) -> &[T] {
        match self {
            Self::One(one) => std::slice::from_ref(one),
            Self::Many(many) => many,
        }
    }
}

/// A value with several forms. Serde's own untagged enums would try each, and lose an error's span and cause.
trait MultiForm<'de>: Sized {
    fn scalar<D: Deserializer<'de>>(input: D) -> Result<Self, D::Error>;

    fn list<D: Deserializer<'de>>(input: D) -> Result<Self, D::Error> {
        Self::scalar(input)
    }

    fn table<D: Deserializer<'de>>(input: D) -> Result<Self, D::Error> {
        Self::scalar(input)
    }
}

impl<'de, Short: Deserialize<'de>, Long: Deserialize<'de>> MultiForm<'de> for OrTable<Short, Long> {
    fn scalar<D: Deserializer<'de>>(input: D) -> Result<Self, D::Error> {
        Short::deserialize(input).map(Self::Short)
    }

    fn table<D: Deserializer<'de>>(input: D) -> Result<Self, D::Error> {
        Long::deserialize(input).map(Self::Long)
    }
}

impl<'de, Name: Deserialize<'de>, List: Deserialize<'de>> MultiForm<'de> for NameOrList<Name, List> {
    fn scalar<D: Deserializer<'de>>(input: D) -> Result<Self, D::Error> {
        Name::deserialize(input).map(Self::Name)
    }

    fn list<D: Deserializer<'de>>(input: D) -> Result<Self, D::Error> {
        List::deserialize(input).map(Self::List)
    }
}

impl<'de, T: Deserialize<'de>> MultiForm<'de> for OrList<T> {
    fn scalar<D: Deserializer<'de>>(input: D) -> Result<Self, D::Error> {
        T::deserialize(input).map(Self::One)
    }

    fn list<D: Deserializer<'de>>(input: D) -> Result<Self, D::Error> {
        Vec::deserialize(input).map(Self::Many)
    }
}

impl<'de, T: Deserialize<'de>> MultiForm<'de> for Table<T> {
    fn scalar<D: Deserializer<'de>>(input: D) -> Result<Self, D::Error> {
        T::deserialize(input).map(Self)
    }

    fn list<D: Deserializer<'de>>(_: D) -> Result<Self, D::Error> {
        Err(de::Error::custom(
            "expected one table, not a list; write its name in single brackets, or its keys in braces",
        ))
    }
}

struct FormVisitor<T>(PhantomData<T>);

impl<'de, T: MultiForm<'de>> Visitor<'de> for FormVisitor<T> {
    type Value = T;

    fn expecting(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str("a number, text, a list or a table")
    }

    fn visit_i64<E: de::Error>(self, number: i64) -> Result<T, E> {
        T::scalar(number.into_deserializer())
    }

    fn visit_f64<E: de::Error>(self, number: f64) -> Result<T, E> {
        T::scalar(number.into_deserializer())
    }

    fn visit_str<E: de::Error>(self, text: &str) -> Result<T, E> {
        T::scalar(text.into_deserializer())
    }

    fn visit_seq<A: SeqAccess<'de>>(self, list: A) -> Result<T, A::Error> {
        T::list(SeqAccessDeserializer::new(list))
    }

    fn visit_map<A: MapAccess<'de>>(self, table: A) -> Result<T, A::Error> {
        T::table(MapAccessDeserializer::new(table))
    }
}

impl<'de, Short: Deserialize<'de>, Long: Deserialize<'de>> Deserialize<'de> for OrTable<Short, Long> {
    fn deserialize<D: Deserializer<'de>>(input: D) -> Result<Self, D::Error> {
        input.deserialize_any(FormVisitor(PhantomData))
    }
}

impl<'de, Name: Deserialize<'de>, List: Deserialize<'de>> Deserialize<'de> for NameOrList<Name, List> {
    fn deserialize<D: Deserializer<'de>>(input: D) -> Result<Self, D::Error> {
        input.deserialize_any(FormVisitor(PhantomData))
    }
}

impl<'de, T: Deserialize<'de>> Deserialize<'de> for OrList<T> {
    fn deserialize<D: Deserializer<'de>>(input: D) -> Result<Self, D::Error> {
        input.deserialize_any(FormVisitor(PhantomData))
    }
}

impl<'de, T: Deserialize<'de>> Deserialize<'de> for Table<T> {
    fn deserialize<D: Deserializer<'de>>(input: D) -> Result<Self, D::Error> {
        input.deserialize_any(FormVisitor(PhantomData))
    }
}
