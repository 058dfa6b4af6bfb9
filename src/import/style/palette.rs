//! Colours for numbers and for categories, in 8-bit sRGB.

/// For what has no element, no category or no value.
pub(super) const UNKNOWN: [u8; 3] = srgb(0xc8_b8c0);

/// Viridis, at even steps. Its lightness rises evenly, also for colour-blind eyes and in grey print.
const VIRIDIS: [u32; 10] =
    [0x44_0154, 0x48_2878, 0x3e_4989, 0x31_688e, 0x26_828e, 0x1f_9e89, 0x35_b779, 0x6e_ce58, 0xb5_de2b, 0xfd_e725];

/// Hues that are easy to tell apart, at about the same lightness.
const CATEGORIES: [u32; 12] = [
    0x5b_9bd5, 0xf0_9a4a, 0x6c_bf6c, 0xe2_6464, 0xa9_88d6, 0xf0_d060, 0x58_c4c0, 0xee_94c0, 0xb5_8a66, 0xb4_cf5a,
    0x74_7fe0, 0xd0_d4da,
];

pub(super) const fn srgb(hex: u32) -> [u8; 3] {
    let [_, red, green, blue] = hex.to_be_bytes();
    [red, green, blue]
}

/// The map for numbers, from low to high.
pub(super) fn ramp() -> Vec<[u8; 3]> {
    let at = |level: u8| {
        let place = f32::from(level) / 255.0 * (VIRIDIS.len() - 1) as f32;
        let below = (place as usize).min(VIRIDIS.len() - 2);
        mix(srgb(VIRIDIS[below]), srgb(VIRIDIS[below + 1]), place - below as f32)
    };
    (0..=u8::MAX).map(at).collect()
}

/// The colour of a category, counted from 0. After the twelfth the hues come round again, paler or deeper.
pub(super) fn category(index: usize) -> [u8; 3] {
    let (round, hue) = (index / CATEGORIES.len(), srgb(CATEGORIES[index % CATEGORIES.len()]));
    let (toward, share) = [(0, 0.0), (255, 0.45), (0, 0.3), (255, 0.22), (0, 0.48)][round % 5];
    mix(hue, [toward; 3], share)
}

fn mix(from: [u8; 3], to: [u8; 3], share: f32) -> [u8; 3] {
    [0, 1, 2].map(|channel| (f32::from(from[channel]) * (1.0 - share) + f32::from(to[channel]) * share).round() as u8)
}
