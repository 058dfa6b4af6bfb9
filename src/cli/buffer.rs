//! Memory for pictures.

use super::Failure;
use crate::camera::Size;

/// A pixel for each of `size`, or a message where `vec!` would abort the process.
pub(super) fn pixel_buffer<Pixel: Clone + Default>(size: Size) -> Result<Vec<Pixel>, Failure> {
    let mut pixels = Vec::new();
    let refused = |_| Failure::new(format!("there is not enough memory for --size {size}"));
    pixels.try_reserve_exact(size.area()).map_err(refused)?;
    pixels.resize(size.area(), Pixel::default());
    Ok(pixels)
}
