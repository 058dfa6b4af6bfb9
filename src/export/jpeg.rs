//! JPEG.

use std::io::{self, Write};

use jpeg_encoder::{Encoder, ImageBuffer, JpegColorType, PixelDensity, SamplingFactor, rgb_to_ycbcr};

use super::picture::Picture;
use crate::camera::Size;

/// The start of the image and the JFIF segment, which must come before all others.
const HEADER_BYTES: usize = 20;
const COMMENT_MARKER: [u8; 2] = [0xff, 0xfe];

pub(super) fn write_jpeg(picture: &Picture<'_>, out: &mut dyn Write) -> io::Result<()> {
    let mut file = Vec::new();
    let mut encoder = Encoder::new(&mut file, picture.quality);
    // Colour at half the resolution would fringe thin sticks and text.
    encoder.set_sampling_factor(SamplingFactor::R_4_4_4);
    if let Some(dpi) = picture.dpi {
        encoder.set_density(PixelDensity::dpi(dpi));
    }
    encoder.encode_image(Pixels::new(picture.size, picture.pixels)?).map_err(io::Error::other)?;

    let (header, rest) = file.split_at(HEADER_BYTES);
    out.write_all(header)?;
    // A segment's length counts its own two bytes.
    if let Ok(length) = u16::try_from(picture.view.len() + 2) {
        out.write_all(&[&COMMENT_MARKER[..], &length.to_be_bytes(), picture.view.as_bytes()].concat())?;
    }
    out.write_all(rest)
}

/// A JPEG of `0xAARRGGBB` pixels for a moving picture. Below quality 90, its colour has half the resolution.
pub(crate) fn quick_jpeg(size: Size, pixels: &[u32], quality: u8) -> io::Result<Vec<u8>> {
    let mut file = Vec::new();
    let mut encoder = Encoder::new(&mut file, quality);
    encoder.set_sampling_factor(if quality < 90 { SamplingFactor::R_4_2_0 } else { SamplingFactor::R_4_4_4 });
    encoder.encode_image(Pixels::new(size, pixels)?).map_err(io::Error::other)?;
    Ok(file)
}

/// `0xAARRGGBB` pixels as the encoder's input. Its own `encode` would be compiled for nine layouts.
struct Pixels<'a> {
    width: u16,
    height: u16,
    pixels: &'a [u32],
}

impl<'a> Pixels<'a> {
    fn new(size: Size, pixels: &'a [u32]) -> io::Result<Self> {
        if pixels.len() < size.area() {
            return Err(io::Error::other("the picture has fewer pixels than its size says"));
        }
        let side =
            |length: u32| u16::try_from(length).map_err(|_| io::Error::other("a JPEG has at most 65535 pixels a side"));
        Ok(Self { width: side(size.width)?, height: side(size.height)?, pixels })
    }
}

impl ImageBuffer for Pixels<'_> {
    fn get_jpeg_color_type(&self) -> JpegColorType {
        JpegColorType::Ycbcr
    }

    fn width(&self) -> u16 {
        self.width
    }

    fn height(&self) -> u16 {
        self.height
    }

    fn fill_buffers(&self, y: u16, [luma, blue, red, _]: &mut [Vec<u8>; 4]) {
        let row = &self.pixels[usize::from(y) * usize::from(self.width)..][..self.width.into()];
        let converted = row.iter().map(|&pixel| rgb_to_ycbcr((pixel >> 16) as u8, (pixel >> 8) as u8, pixel as u8));
        // A loop for each channel vectorises.
        luma.extend(converted.clone().map(|color| color.0));
        blue.extend(converted.clone().map(|color| color.1));
        red.extend(converted.map(|color| color.2));
    }
}
