//! What a particle file says about its particles besides where they are.

/// Names and numbers of the particles in a group.
#[derive(Clone, Debug, Default)]
pub(crate) struct Labels {}

impl Labels {
    /// What is known about a particle, as pairs such as `("element", "C")`.
    pub(crate) fn describe(&self, _index: usize) -> Vec<(&'static str, String)> {
        Vec::new()
    }
}

/// The key to a colour map.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Legend {
    /// The name of the column that is shown.
    pub title: String,
    /// The values at the two ends of `colors`.
    pub range: [f64; 2],
    /// Evenly spaced 8-bit sRGB, from the low end to the high end.
    pub colors: Vec<[u8; 3]>,
}
