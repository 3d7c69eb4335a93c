//! How the bands of an image become red, green, blue and alpha.

use gdal::Dataset;
use gdal::raster::{ColorInterpretation, GdalDataType, RasterBand};

use crate::model::{Error, Result};

pub struct Colours {
    /// The bands that fill the first channels of a pixel.
    pub bands: Vec<i32>,
    pub transparency: Transparency,
    /// The colour of each value of a single band.
    palette: Option<Vec<[u8; 4]>>,
    /// A pixel is void only if all its bands have this value, so that pure red survives a nodata of 0.
    nodata: Option<u8>,
}

/// Where the fourth channel comes from.
#[derive(Clone, Copy)]
pub enum Transparency {
    None,
    Band(usize),
    Mask,
}

impl Colours {
    pub fn of(dataset: &Dataset) -> Result<Self> {
        let unusable = |what: String| Error::new(what).remedy("Save it as an 8-bit RGB image.");
        let bands = dataset.rasterbands().collect::<Result<Vec<_>, _>>()?;
        let first = bands.first().ok_or_else(|| unusable("it holds no single image".into()))?;
        if first.band_type() != GdalDataType::UInt8 {
            return Err(unusable(format!("its pixels are of type {}", first.band_type().name())));
        }
        let find = |colour| bands.iter().position(|band| band.color_interpretation() == colour).map(|at| at + 1);
        if find(ColorInterpretation::CyanBand).is_some() {
            return Err(unusable("its colours are CMYK".into()));
        }
        let mask = first.mask_flags()?;
        let transparency = match find(ColorInterpretation::AlphaBand) {
            Some(band) => Transparency::Band(band),
            None if mask.is_per_dataset() => Transparency::Mask,
            None => Transparency::None,
        };
        let named = [ColorInterpretation::RedBand, ColorInterpretation::GreenBand, ColorInterpretation::BlueBand];
        let is_single = bands.len() < 3;
        let colour_bands = match named.map(find) {
            _ if is_single => vec![1],
            [Some(red), Some(green), Some(blue)] => vec![red as i32, green as i32, blue as i32],
            _ => vec![1, 2, 3],
        };
        Ok(Self {
            bands: colour_bands,
            transparency,
            palette: is_single.then(|| palette(first)),
            nodata: first.no_data_value().filter(|&value| f64::from(value as u8) == value).map(|value| value as u8),
        })
    }

    /// Turns the values that were read into colours.
    pub fn apply(&self, pixels: &mut [[u8; 4]]) {
        if let Some(nodata) = self.nodata {
            let is_void = |pixel: &[u8; 4]| pixel[..self.bands.len()].iter().all(|&value| value == nodata);
            pixels.iter_mut().filter(|pixel| is_void(pixel)).for_each(|pixel| pixel[3] = 0);
        }
        if let Some(palette) = &self.palette {
            for pixel in pixels {
                let [red, green, blue, alpha] = palette[usize::from(pixel[0])];
                *pixel = [red, green, blue, alpha.min(pixel[3])];
            }
        }
    }
}

/// The band's colour table, or else a ramp of greys over the bits that it uses.
fn palette(band: &RasterBand) -> Vec<[u8; 4]> {
    use gdal::Metadata;
    let table = band.color_table();
    let bits = band.metadata_item("NBITS", "IMAGE_STRUCTURE").and_then(|bits| bits.parse::<u32>().ok());
    let white = (1 << bits.unwrap_or(8).clamp(1, 8)) - 1;
    let colour = |value: usize| match &table {
        Some(table) => table.entry_as_rgb(value).map_or([0; 4], |it| [it.r, it.g, it.b, it.a].map(|part| part as u8)),
        None => {
            let grey = (value.min(white) * 255 / white) as u8;
            [grey, grey, grey, 255]
        }
    };
    (0..256).map(colour).collect()
}
