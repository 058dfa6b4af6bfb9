//! Linear colour, and its relation to sRGB.

/// Linear red, green and blue. 1 is full white; lights and glowing things may go beyond.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Color(pub [f32; 3]);

impl Color {
    /// No light.
    pub const BLACK: Self = Self::gray(0.0);
    /// Full light.
    pub const WHITE: Self = Self::gray(1.0);

    /// A colour from linear channels.
    pub const fn new(red: f32, green: f32, blue: f32) -> Self {
        Self([red, green, blue])
    }

    /// The same linear level in every channel.
    pub const fn gray(level: f32) -> Self {
        Self([level; 3])
    }

    /// Decodes 8-bit sRGB, as in `#rrggbb`.
    pub fn from_srgb(encoded: [u8; 3]) -> Self {
        Self(encoded.map(|level| match f32::from(level) / 255.0 {
            dark if dark <= 0.04045 => dark / 12.92,
            light => ((light + 0.055) / 1.055).powf(2.4),
        }))
    }

    /// Clamps to [0, 1] and encodes as 8-bit sRGB.
    pub fn to_srgb(self) -> [u8; 3] {
        self.0.map(|channel| {
            let encoded = match channel.clamp(0.0, 1.0) {
                dark if dark <= 0.003_130_8 => dark * 12.92,
                light => 1.055 * light.powf(1.0 / 2.4) - 0.055,
            };
            (encoded * 255.0).round() as u8
        })
    }
}
