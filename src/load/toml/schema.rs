//! Derives the JSON Schema of scene files, and holds docs/scene.schema.json to it.

use std::borrow::Cow;

use schemars::generate::SchemaSettings;
use schemars::transform::RecursiveTransform;
use schemars::{JsonSchema, Schema, SchemaGenerator, json_schema};

use super::values::{Choice, ColorValue, Named};
use super::{SCHEMA, SceneFile};

impl JsonSchema for ColorValue {
    fn schema_name() -> Cow<'static, str> {
        "Color".into()
    }

    fn json_schema(_: &mut SchemaGenerator) -> Schema {
        json_schema!({
            "description": "An sRGB \"#rrggbb\", or linear red, green and blue.",
            "anyOf": [
                { "type": "string", "pattern": "^#[0-9a-fA-F]{6}$" },
                { "type": "array", "items": { "type": "number", "minimum": 0 }, "minItems": 3, "maxItems": 3 },
            ],
        })
    }
}

impl<T: Choice> JsonSchema for Named<T> {
    fn inline_schema() -> bool {
        true
    }

    fn schema_name() -> Cow<'static, str> {
        T::names().join("_").into()
    }

    fn json_schema(_: &mut SchemaGenerator) -> Schema {
        json_schema!({ "type": "string", "enum": T::names() })
    }
}

/// In the draft that editors know best.
fn derived() -> String {
    /// TOML has no null, so an editor should not offer one for keys that may be left out.
    fn forbid_null(schema: &mut Schema) {
        for key in ["type", "anyOf"] {
            if let Some(choices) = schema.get_mut(key).and_then(serde_json::Value::as_array_mut) {
                choices.retain(|choice| choice != "null" && choice["type"] != "null");
            }
        }
        if let Some(names) = schema.get_mut("enum").and_then(serde_json::Value::as_array_mut) {
            names.retain(|name| !name.is_null());
        }
    }
    let settings = SchemaSettings::draft07().with_transform(RecursiveTransform(forbid_null));
    format!("{:#}\n", settings.into_generator().into_root_schema_for::<SceneFile>().as_value())
}

#[test]
fn the_published_schema_is_the_one_that_the_types_give() {
    if std::env::var_os("UPDATE_SCHEMA").is_some() {
        std::fs::write(concat!(env!("CARGO_MANIFEST_DIR"), "/docs/scene.schema.json"), derived()).unwrap();
    }
    assert!(derived() == SCHEMA, "to rewrite docs/scene.schema.json, run this test with UPDATE_SCHEMA=1");
}
