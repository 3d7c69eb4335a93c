//! Writing classes as a GeoTIFF that is encoded like its inputs.

use std::path::Path;

use gdal::raster::{Buffer, ColorEntry, ColorTable, GdalDataType, PaletteInterpretation, RasterCreationOptions};
use gdal::{Dataset, DriverManager};

use super::{Cell, Placement, Swatch};
use crate::gis::engine;
use crate::model::{Error, Result};

const TILE_ROWS: usize = 256;

/// How a raster stores its classes.
#[derive(Clone, Debug)]
pub struct Encoding {
    /// Flat colours in three bands, rather than codes in one.
    pub is_rgb: bool,
    pub(super) has_alpha: bool,
    pub(super) data_type: GdalDataType,
    pub(super) no_data: Option<f64>,
    /// Red, green, blue and alpha for each code. Empty if there is none.
    pub(super) palette: Vec<[u8; 4]>,
}

impl Encoding {
    pub fn has_colours(&self) -> bool {
        self.is_rgb || !self.palette.is_empty()
    }

    /// The samples of each class, band by band, and last those of a pixel without one.
    /// Changes the encoding as far as it must to hold them.
    fn fit(&mut self, classes: &[Swatch], has_gaps: bool) -> Vec<Vec<f64>> {
        if self.is_rgb { self.fit_colours(classes, has_gaps) } else { self.fit_codes(classes, has_gaps) }
    }

    fn fit_colours(&mut self, classes: &[Swatch], has_gaps: bool) -> Vec<Vec<f64>> {
        let colours: Vec<_> = classes.iter().map(|class| class.colour.unwrap_or_default().map(f64::from)).collect();
        self.no_data = self.no_data.filter(|&grey| !colours.contains(&[grey; 3]));
        self.has_alpha |= has_gaps && self.no_data.is_none();
        let samples = |colour: [f64; 3], alpha| colour.into_iter().chain(self.has_alpha.then_some(alpha)).collect();
        let gap = samples([self.no_data.unwrap_or_default(); 3], 0.0);
        colours.into_iter().map(|colour| samples(colour, 255.0)).chain([gap]).collect()
    }

    fn fit_codes(&mut self, classes: &[Swatch], has_gaps: bool) -> Vec<Vec<f64>> {
        let mut codes: Vec<_> = classes.iter().map(|class| class.code).collect();
        self.no_data = self.no_data.filter(|&code| !codes.contains(&Some(code)));
        codes.push(self.no_data);
        let taken = codes.clone();
        let mut free = (0..=255).rev().map(f64::from).filter(|&code| !taken.contains(&Some(code)));
        let codes: Vec<_> = codes.into_iter().map(|code| code.or_else(|| free.next()).unwrap_or_default()).collect();
        if has_gaps {
            self.no_data = codes.last().copied();
        }
        for (class, &code) in classes.iter().zip(&codes) {
            let adjusted = self.data_type.adjust_value(code);
            if f64::from(adjusted) != code {
                self.data_type = self.data_type.union(GdalDataType::for_value(code));
            }
            if let Some([red, green, blue]) = class.colour.filter(|_| !self.palette.is_empty()) {
                self.palette.resize(self.palette.len().max(code as usize + 1), [0, 0, 0, 255]);
                self.palette[code as usize] = [red, green, blue, 255];
            }
        }
        codes.into_iter().map(|code| vec![code]).collect()
    }

    fn create(&self, path: &Path, placement: &Placement, bands: usize) -> Result<Dataset> {
        let mut options = RasterCreationOptions::from_iter(["COMPRESS=DEFLATE", "TILED=YES"]);
        if self.is_rgb {
            options.set_name_value("PHOTOMETRIC", "RGB")?;
            options.set_name_value("ALPHA", if self.has_alpha { "YES" } else { "UNSPECIFIED" })?;
        }
        let driver = DriverManager::get_driver_by_name("GTiff")?;
        let Placement { columns, rows, .. } = *placement;
        let create = match self.data_type {
            GdalDataType::UInt8 => gdal::Driver::create_with_band_type_with_options::<u8, &Path>,
            GdalDataType::UInt16 => gdal::Driver::create_with_band_type_with_options::<u16, &Path>,
            GdalDataType::Int16 => gdal::Driver::create_with_band_type_with_options::<i16, &Path>,
            GdalDataType::UInt32 => gdal::Driver::create_with_band_type_with_options::<u32, &Path>,
            GdalDataType::Int32 => gdal::Driver::create_with_band_type_with_options::<i32, &Path>,
            GdalDataType::Float32 => gdal::Driver::create_with_band_type_with_options::<f32, &Path>,
            _ => gdal::Driver::create_with_band_type_with_options::<f64, &Path>,
        };
        let mut dataset = create(&driver, path, columns, rows, bands, &options)?;
        dataset.set_geo_transform(&placement.geo_transform())?;
        if let Some(crs) = &placement.crs {
            dataset.set_spatial_ref(&crs.spatial_ref()?)?;
        }
        let mut band = dataset.rasterband(1)?;
        if self.no_data.is_some() {
            band.set_no_data_value(self.no_data)?;
        }
        // TIFF has palettes for these two types only.
        if !self.palette.is_empty() && matches!(self.data_type, GdalDataType::UInt8 | GdalDataType::UInt16) {
            let mut table = ColorTable::new(PaletteInterpretation::Rgba);
            for (code, entry) in (0..=u16::MAX).zip(&self.palette) {
                let [red, green, blue, alpha] = entry.map(i16::from);
                table.set_color_entry(code, &ColorEntry::rgba(red, green, blue, alpha));
            }
            band.set_color_table(&table);
        }
        Ok(dataset)
    }
}

/// Writes `cells`, which index `classes`; any other cell is nodata. A class without a code gets a free one.
pub fn write_classes(
    path: &Path,
    placement: &Placement,
    like: &Encoding,
    classes: &[Swatch],
    cells: &[Cell],
) -> Result<()> {
    let mut encoding = like.clone();
    let samples = encoding.fit(classes, cells.iter().any(|&cell| usize::from(cell) >= classes.len()));
    let bands = samples[0].len();
    let path = std::path::absolute(path).map_err(|cause| Error::io(path, &cause))?;
    let write = || -> Result<()> {
        let dataset = encoding.create(&path, placement, bands)?;
        for (number, strip) in cells.chunks(placement.columns * TILE_ROWS).enumerate() {
            let size = (placement.columns, strip.len() / placement.columns);
            for (band, raster) in dataset.rasterbands().enumerate() {
                let values = strip.iter().map(|&cell| samples[usize::from(cell).min(classes.len())][band]).collect();
                raster?.write((0, (number * TILE_ROWS) as isize), size, &mut Buffer::new(size, values))?;
            }
        }
        Ok(dataset.close()?)
    };
    engine::writing(write)
}
