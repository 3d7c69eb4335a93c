//! Reading the pixels of a scanned map, whether it is placed or not.

mod blocks;
mod colours;
mod jpeg;
mod reader;

use std::path::{Path, PathBuf};

use geo::AffineTransform;

use super::Crs;
use crate::model::{Error, Result};
pub use blocks::{BLOCK, Block, BlockCache};
use reader::Reader;

/// What an image's header says. [`BlockCache`] gives its pixels.
#[derive(Clone, Debug)]
pub struct Scan {
    pub path: PathBuf,
    pub columns: usize,
    pub rows: usize,
    /// From pixel positions to map positions, if the file or a world file says so.
    pub placement: Option<AffineTransform>,
    pub crs: Option<Crs>,
    /// The columns and rows of the tiles or strips that the file is stored in.
    piece: (usize, usize),
}

impl Scan {
    /// Reads the header and checks that the colours can be understood.
    pub fn open(path: &Path) -> Result<Self> {
        let dataset = Reader::open(path)?.into_dataset();
        if dataset.driver().short_name() == "JPEG" {
            jpeg::find_end(path).map_err(|cause| Error::io(path, &cause))?;
        }
        let (columns, rows) = dataset.raster_size();
        // Some programs write the identity, either way up, where there is no placement.
        let is_real = |numbers: &[f64; 6]| numbers.map(f64::abs) != [0.0, 1.0, 0.0, 0.0, 0.0, 1.0];
        let numbers = dataset.geo_transform().ok().filter(is_real);
        Ok(Self {
            path: path.to_owned(),
            columns,
            rows,
            placement: numbers.map(|[x, a, b, y, d, e]| AffineTransform::new(a, b, x, d, e, y)),
            crs: dataset.spatial_ref().ok().as_ref().and_then(Crs::of),
            piece: dataset.rasterband(1)?.block_size(),
        })
    }

    /// The columns and rows, as the pixel position of the bottom-right corner.
    pub fn size(&self) -> geo::Coord {
        geo::Coord { x: self.columns as f64, y: self.rows as f64 }
    }
}
