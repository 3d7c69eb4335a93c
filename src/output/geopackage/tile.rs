//! One square of a picture: shrinking it and compressing it.

use crate::model::{Error, Picture, Result};

/// The width and height of a tile, in pixels.
pub const SIZE: usize = 256;
const JPEG_QUALITY: u8 = 85;

/// Pixels row by row, of which at least one is not transparent.
pub struct Tile(Vec<[u8; 4]>);

impl Tile {
    /// `None` where the picture has nothing.
    pub fn draw(picture: &dyn Picture, column: usize, row: usize) -> Result<Option<Self>> {
        let mut pixels = vec![[0; 4]; SIZE * SIZE];
        picture.draw(column * SIZE, row * SIZE, SIZE, &mut pixels)?;
        Ok(pixels.iter().any(|pixel| pixel[3] > 0).then_some(Self(pixels)))
    }

    /// Four tiles, in reading order, shrunk into one.
    pub fn overview(quarters: &[Option<Self>]) -> Option<Self> {
        const HALF: usize = SIZE / 2;
        let mut pixels = None;
        for (place, quarter) in quarters.iter().enumerate() {
            let Some(Self(quarter)) = quarter else { continue };
            let pixels = pixels.get_or_insert_with(|| vec![[0; 4]; SIZE * SIZE]);
            for (row, two_rows) in quarter.chunks(2 * SIZE).enumerate() {
                let shrunk = &mut pixels[(place / 2 * HALF + row) * SIZE + place % 2 * HALF..][..HALF];
                for (column, pixel) in shrunk.iter_mut().enumerate() {
                    *pixel = mean([0, 1, SIZE, SIZE + 1].map(|offset| two_rows[2 * column + offset]));
                }
            }
        }
        pixels.map(Self)
    }

    /// JPEG, or PNG where there is transparency to keep.
    pub fn encode(&self) -> Result<Vec<u8>> {
        if self.0.iter().all(|pixel| pixel[3] == u8::MAX) { self.jpeg() } else { self.png().map_err(Error::new) }
    }

    fn jpeg(&self) -> Result<Vec<u8>> {
        let mut bytes = Vec::new();
        jpeg_encoder::Encoder::new(&mut bytes, JPEG_QUALITY)
            .encode(self.0.as_flattened(), SIZE as u16, SIZE as u16, jpeg_encoder::ColorType::Rgba)
            .map_err(Error::new)?;
        Ok(bytes)
    }

    fn png(&self) -> Result<Vec<u8>, png::EncodingError> {
        let mut bytes = Vec::new();
        let mut encoder = png::Encoder::new(&mut bytes, SIZE as u32, SIZE as u32);
        encoder.set_color(png::ColorType::Rgba);
        encoder.set_compression(png::Compression::Fast);
        let mut writer = encoder.write_header()?;
        writer.write_image_data(self.0.as_flattened())?;
        writer.finish()?;
        Ok(bytes)
    }
}

/// Weighted by alpha, so that the edge of a sheet does not darken.
fn mean(pixels: [[u8; 4]; 4]) -> [u8; 4] {
    let alpha: u32 = pixels.iter().map(|pixel| u32::from(pixel[3])).sum();
    let channel = |index: usize| {
        let sum: u32 = pixels.iter().map(|pixel| u32::from(pixel[index]) * u32::from(pixel[3])).sum();
        (sum + alpha / 2).checked_div(alpha).unwrap_or(0) as u8
    };
    [channel(0), channel(1), channel(2), alpha.div_ceil(4) as u8]
}
