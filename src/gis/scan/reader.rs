//! Decoding windows of an image through GDAL.

use std::ops::Range;
use std::path::{Path, PathBuf};

use gdal::{Dataset, GdalOpenFlags, config};
use gdal_sys::{CPLErr, GDALDataType, GDALRWFlag};

use super::colours::{Colours, Transparency};
use crate::gis::engine;
use crate::model::{Error, Result};

/// Without this, the damaged part of a JPEG file is filled with rubbish.
const STRICT_JPEG: &str = "GDAL_ERROR_ON_LIBJPEG_WARNING";

/// An open image, for one thread at a time.
pub struct Reader {
    path: PathBuf,
    dataset: Dataset,
    colours: Colours,
}

impl Reader {
    pub fn open(path: &Path) -> Result<Self> {
        let dataset = engine::open(path, GdalOpenFlags::GDAL_OF_RASTER, "image")?;
        let colours = Colours::of(&dataset).map_err(|error| error.in_file(path))?;
        Ok(Self { path: path.to_owned(), dataset, colours })
    }

    pub fn into_dataset(self) -> Dataset {
        self.dataset
    }

    /// The pixels of a window, row by row.
    pub fn read(&mut self, columns: &Range<usize>, rows: &Range<usize>) -> Result<Vec<[u8; 4]>> {
        config::set_thread_local_config_option(STRICT_JPEG, "YES")?;
        let pixels = self.read_colours(columns, rows);
        config::clear_thread_local_config_option(STRICT_JPEG)?;
        pixels.map_err(|error| {
            Error::new(format!("the image is damaged or cut short ({})", error.cause().trim()))
                .in_file(&self.path)
                .remedy("Copy or download it again.")
        })
    }

    fn read_colours(&mut self, columns: &Range<usize>, rows: &Range<usize>) -> Result<Vec<[u8; 4]>> {
        let mut pixels = self.read_bands(columns, rows)?;
        let first = self.dataset.rasterband(1)?;
        let alpha = match self.colours.transparency {
            Transparency::None => None,
            Transparency::Band(band) => Some(self.dataset.rasterband(band)?),
            Transparency::Mask => Some(first.open_mask_band()?),
        };
        if let Some(band) = &alpha {
            let size = (columns.len(), rows.len());
            let values = band.read_as::<u8>((columns.start as isize, rows.start as isize), size, size, None)?;
            pixels.iter_mut().zip(values.data()).for_each(|(pixel, &alpha)| pixel[3] = alpha);
        }
        // A tall strip is left with GDAL until its last row has been read.
        let piece_rows = first.block_size().1.max(1);
        if rows.start / piece_rows != rows.end / piece_rows || rows.end == first.y_size() {
            self.dataset.rasterbands().flatten().chain(alpha).for_each(|band| forget_decoded(&band));
        }
        self.colours.apply(&mut pixels);
        Ok(pixels)
    }

    /// Reads all colour bands in one pass, which the `gdal` crate cannot.
    #[expect(unsafe_code)]
    fn read_bands(&mut self, columns: &Range<usize>, rows: &Range<usize>) -> Result<Vec<[u8; 4]>> {
        let mut pixels = vec![[255; 4]; columns.len() * rows.len()];
        let (width, height) = (columns.len() as i32, rows.len() as i32);
        let bands = &mut self.colours.bands;
        // SAFETY: `pixels` holds `height` rows of `width` pixels of four bytes, as the three
        // spacings say, and at most three bands are written. GDAL checks the window.
        let (status, failure) = engine::watching(|| unsafe {
            gdal_sys::GDALDatasetRasterIOEx(
                self.dataset.c_dataset(),
                GDALRWFlag::GF_Read,
                columns.start as i32,
                rows.start as i32,
                width,
                height,
                pixels.as_mut_ptr().cast(),
                width,
                height,
                GDALDataType::GDT_Byte,
                bands.len() as i32,
                bands.as_mut_ptr(),
                4,
                4 * i64::from(width),
                1,
                std::ptr::null_mut(),
            )
        });
        match (status, failure) {
            (CPLErr::CE_None, None) => Ok(pixels),
            (_, failure) => Err(Error::new(failure.as_deref().unwrap_or("it cannot be decoded"))),
        }
    }
}

/// Frees GDAL's copy of the pixels. Flushing the whole dataset would also rewind a JPEG decoder.
#[expect(unsafe_code)]
fn forget_decoded(band: &gdal::raster::RasterBand) {
    // SAFETY: the band is alive, and no block of it is in use.
    unsafe { gdal_sys::GDALFlushRasterCache(band.c_rasterband()) };
}
