//! Pixels as the bytes of a picture file.

use crate::model::{Error, Result};

const JPEG_QUALITY: u8 = 85;

/// A JPEG file of these pixels, without their alpha.
pub fn jpeg(pixels: &[[u8; 4]], width: usize, height: usize) -> Result<Vec<u8>> {
    let mut bytes = Vec::new();
    let mut encoder = jpeg_encoder::Encoder::new(&mut bytes, JPEG_QUALITY);
    encoder.set_sampling_factor(jpeg_encoder::SamplingFactor::F_2_2);
    encoder
        .encode(pixels.as_flattened(), width as u16, height as u16, jpeg_encoder::ColorType::Rgba)
        .map_err(Error::new)?;
    Ok(bytes)
}

pub fn png(pixels: &[[u8; 4]], width: usize, height: usize) -> Result<Vec<u8>> {
    let mut bytes = Vec::new();
    let mut encoder = png::Encoder::new(&mut bytes, width as u32, height as u32);
    encoder.set_color(png::ColorType::Rgba);
    encoder.set_compression(png::Compression::Fast);
    let mut writer = encoder.write_header().map_err(Error::new)?;
    writer.write_image_data(pixels.as_flattened()).and_then(|()| writer.finish()).map_err(Error::new)?;
    Ok(bytes)
}
