//! Reading class codes, palettes and flat colours.

use std::ffi::CStr;
use std::path::{Path, PathBuf};

use gdal::raster::{ColorInterpretation, GdalDataType, RasterBand};
use gdal::{Dataset, GdalOpenFlags, Metadata};
use rustc_hash::FxHashMap;

use super::{Cell, Colour, Encoding, MOST_CLASSES, NO_DATA, Placement, Swatch};
use crate::gis::{Crs, engine};
use crate::model::{Error, Result};

const PIXELS_PER_READ: usize = 1 << 20;
/// Past this, two 64-bit codes can become one `f64`.
const LARGEST_EXACT_CODE: f64 = (1_u64 << 53) as f64;

/// A class raster that is open, and of which no pixel has been read yet.
pub struct ClassRaster {
    path: PathBuf,
    dataset: Dataset,
    pub placement: Placement,
    pub encoding: Encoding,
    /// Whether the file says where it lies. If not, a pixel is one unit.
    pub is_placed: bool,
}

impl ClassRaster {
    /// Takes the coordinates to be in `crs`, if one is given, whatever the file says.
    pub fn open(path: &Path, crs: Option<&Crs>) -> Result<Self> {
        let dataset = engine::open(path, GdalOpenFlags::GDAL_OF_RASTER, "image")?;
        let crs = crs.cloned().or_else(|| dataset.spatial_ref().ok().as_ref().and_then(Crs::of));
        let transform = dataset.geo_transform().ok();
        let in_file = |error: Error| error.in_file(path);
        let encoding = encoding_of(&dataset).map_err(in_file)?;
        let placement = Placement::new(transform.unwrap_or([0.0, 1.0, 0.0, 0.0, 0.0, 1.0]), dataset.raster_size(), crs);
        let placement = placement.map_err(in_file)?;
        Ok(Self { path: path.to_owned(), dataset, placement, encoding, is_placed: transform.is_some() })
    }

    /// The values that the raster uses, and for each pixel of `target` an index into them.
    pub fn read_onto(&self, target: &Placement) -> Result<(Vec<Swatch>, Vec<Cell>)> {
        let read = || {
            let (values, cells) = self.read()?;
            let categories = category_names(&self.dataset.rasterband(1)?);
            let swatches = values.into_iter().map(|value| self.swatch(value, &categories)).collect();
            Ok((swatches, self.placement.resample(cells, target)?))
        };
        read().map_err(|error: Error| error.in_file(&self.path))
    }

    /// The classes and cells, if its one band holds a few values in flat areas, as no scan of paper does.
    /// Line art is no class map.
    pub fn read_if_classes(&self) -> Option<(Vec<Swatch>, Vec<Cell>)> {
        const MOST_VALUES: usize = 64;
        const FLAT_SHARE: f64 = 0.6;
        let has_few_greys = self.dataset.rasterband(1).ok()?.metadata_item("NBITS", "IMAGE_STRUCTURE").is_some()
            && !self.encoding.has_colours();
        let (swatches, cells) =
            (!self.encoding.is_rgb && !has_few_greys).then(|| self.read_onto(&self.placement).ok())??;
        let is_ink_or_paper = |swatch: &Swatch| match swatch.colour {
            Some(colour) => colour == [0; 3] || colour == [255; 3],
            None => swatch.code.is_some_and(|code| [0.0, 255.0, 65_535.0].contains(&code)),
        };
        // As greys, codes this low would all be black.
        let is_low_code = |swatch: &Swatch| swatch.colour.is_none() && swatch.code.is_some_and(|code| code < 64.0);
        let edges = cells.chunk_by(|a, b| a == b).count();
        let is_flat = swatches.len() <= MOST_VALUES && edges as f64 <= (1.0 - FLAT_SHARE) * cells.len() as f64;
        let is_image = matches!(self.encoding.data_type, GdalDataType::UInt8 | GdalDataType::UInt16);
        let has_classes = (is_flat || swatches.iter().all(is_low_code)) && !swatches.iter().all(is_ink_or_paper);
        (!is_image || has_classes).then_some((swatches, cells))
    }

    fn read(&self) -> Result<(Vec<f64>, Vec<Cell>)> {
        let Placement { columns, rows, .. } = self.placement;
        let mut cells = Vec::with_capacity(columns * rows);
        let mut values = Vec::new();
        let mut index = FxHashMap::default();
        let block_rows = self.dataset.rasterband(1)?.block_size().1.clamp(1, 512);
        let step = (PIXELS_PER_READ / columns).max(1).next_multiple_of(block_rows);
        for top in (0..rows).step_by(step) {
            let strip = self.read_strip(top, step.min(rows - top)).map_err(|cause| {
                Error::new(format!("the file is damaged or cut short ({})", cause.cause()))
                    .remedy("Copy or save it again.")
            })?;
            for run in strip.chunk_by(|a, b| a.to_bits() == b.to_bits()) {
                // Adding zero makes -0 and 0 one code.
                let value = run[0] + 0.0;
                let cell = *index.entry(value.to_bits()).or_insert_with(|| {
                    if self.is_blank(value) {
                        return NO_DATA;
                    }
                    values.push(value);
                    (values.len() - 1) as Cell
                });
                self.check(&values)?;
                cells.extend(std::iter::repeat_n(cell, run.len()));
            }
        }
        Ok((values, cells))
    }

    /// Whole rows as codes or packed colours, with NaN where the file masks them.
    fn read_strip(&self, top: usize, rows: usize) -> Result<Vec<f64>> {
        let (corner, size) = ((0, top as isize), (self.placement.columns, rows));
        let mut values = vec![0.0; size.0 * size.1];
        // Pure red is not nodata because its green is: a pixel is masked only if every band is.
        let mut shown = vec![false; values.len()];
        for number in 1..=if self.encoding.is_rgb { 3 } else { 1 } {
            let band = self.dataset.rasterband(number)?;
            let samples = band.read_as::<f64>(corner, size, size, None)?;
            values.iter_mut().zip(samples.data()).for_each(|(value, sample)| *value = *value * 256.0 + sample);
            let mask = band.open_mask_band()?.read_as::<u8>(corner, size, size, None)?;
            shown.iter_mut().zip(mask.data()).for_each(|(shown, &mask)| *shown |= mask > 0);
        }
        values.iter_mut().zip(shown).filter(|(_, shown)| !shown).for_each(|(value, _)| *value = f64::NAN);
        Ok(values)
    }

    fn is_blank(&self, value: f64) -> bool {
        !value.is_finite() || entry(&self.encoding.palette, value).is_some_and(|&[.., alpha]| alpha == 0)
    }

    fn check(&self, values: &[f64]) -> Result<()> {
        if values.len() > MOST_CLASSES {
            let (what, like) = if self.encoding.is_rgb {
                ("colours", "a photograph, a scan or a JPEG")
            } else {
                ("values", "heights or measurements")
            };
            return Err(Error::new(format!("it has more than {MOST_CLASSES} {what}, so it looks like {like}"))
                .remedy("Classify it in QGIS first, so that each class has one code or one flat colour."));
        }
        match values.last().filter(|code| code.abs() >= LARGEST_EXACT_CODE) {
            Some(code) => Err(Error::new(format!("the value {code:e} is too large for a class code"))
                .remedy("Declare it as nodata, or give the class a smaller code.")),
            None => Ok(()),
        }
    }

    fn swatch(&self, value: f64, categories: &[String]) -> Swatch {
        if self.encoding.is_rgb {
            let [_, colour @ ..]: [u8; 4] = (value as u32).to_be_bytes();
            return Swatch { colour: Some(colour), ..Swatch::default() };
        }
        let colour: Option<Colour> = entry(&self.encoding.palette, value).map(|&[colour @ .., _]| colour);
        let category = entry(categories, value).filter(|name| !name.is_empty()).cloned();
        Swatch { code: Some(value), colour, category }
    }
}

fn entry<T>(table: &[T], code: f64) -> Option<&T> {
    table.get(code as usize).filter(|_| code >= 0.0 && code.fract() == 0.0)
}

fn encoding_of(dataset: &Dataset) -> Result<Encoding> {
    let count = dataset.raster_count();
    let has_alpha = count > 1 && dataset.rasterband(count)?.color_interpretation() == ColorInterpretation::AlphaBand;
    let data_type = dataset.rasterband(1).map_or(GdalDataType::Unknown, |band| band.band_type());
    let is_rgb = match (count - usize::from(has_alpha), data_type) {
        (1, data_type) if data_type != GdalDataType::Unknown => false,
        (3, GdalDataType::UInt8) => true,
        _ => {
            return Err(Error::new(format!("its {count} bands are neither class codes nor 8-bit colours"))
                .remedy("Save the band that holds the classes to a file of its own."));
        }
    };
    let band = dataset.rasterband(1)?;
    let palette = band.color_table().filter(|_| !is_rgb).map_or_else(Vec::new, |table| {
        let entries = (0..table.entry_count()).map_while(|code| table.entry_as_rgb(code));
        entries.map(|entry| [entry.r, entry.g, entry.b, entry.a].map(|part| part as u8)).collect()
    });
    Ok(Encoding { is_rgb, has_alpha, data_type, no_data: band.no_data_value(), palette })
}

#[expect(unsafe_code)]
fn category_names(band: &RasterBand) -> Vec<String> {
    // SAFETY: the list is null or ends with a null, belongs to the borrowed band, and is copied at once.
    unsafe {
        let list = gdal_sys::GDALGetRasterCategoryNames(band.c_rasterband());
        if list.is_null() {
            return Vec::new();
        }
        let names = (0..).map(|code| *list.add(code)).take_while(|name| !name.is_null());
        names.map(|name| CStr::from_ptr(name).to_string_lossy().trim().to_owned()).collect()
    }
}
