//! Reading the pixels of a scanned map, whether it is placed or not.

mod blend;
mod blocks;
mod colours;
mod flat;
mod jpeg;
mod mask;
mod reader;
mod recent;
mod tags;

use std::path::{Path, PathBuf};

use gdal::Metadata;
use gdal::raster::GdalDataType;
use geo::{AffineTransform, Coord, MultiPolygon};

use super::Crs;
use crate::model::{Error, Result};
pub use blend::{FRACTION, Patch, Run};
pub use blocks::{BLOCK, BlockCache};
use reader::Reader;
pub use tags::EmbeddedPoints;

/// Far above any real scan: a metre at 5,000 dots an inch.
const LONGEST_SIDE: usize = 200_000;

/// What an image's header says. [`BlockCache`] gives its pixels.
#[derive(Clone, Debug)]
pub struct Scan {
    pub path: PathBuf,
    pub columns: usize,
    pub rows: usize,
    /// From pixel positions to map positions, if the file or a world file says so.
    pub placement: Option<AffineTransform>,
    pub crs: Option<Crs>,
    pub points: Option<EmbeddedPoints>,
    /// Dots an inch, as the user or else the file gives them.
    pub dpi: Option<f64>,
    /// How a viewer turns the stored pixels, as TIFF and Exif number it. 1 is not at all.
    pub orientation: u16,
    pub has_more_pages: bool,
    /// The part that counts, in pixels. The rest is read as transparent.
    pub mask: Option<MultiPolygon>,
    /// The dots an inch at which a PDF is drawn, unless GDAL's default serves.
    pdf_dpi: Option<f64>,
    access: Access,
    data_type: GdalDataType,
}

#[derive(Clone, Copy, Debug)]
enum Access {
    /// Any rectangle of this many columns and rows can be read alone.
    Anywhere(usize, usize),
    FromTheTop,
}

impl Scan {
    /// Reads the header and checks that the colours can be understood.
    pub fn open(path: &Path, dpi: Option<f64>) -> Result<Self> {
        let mut dataset = Reader::open(path, None)?.into_dataset();
        let driver = dataset.driver().short_name();
        let pdf_dpi = (driver == "PDF").then(|| dpi.or_else(|| tags::scanned_pdf_dpi(&dataset))).flatten();
        if pdf_dpi.is_some() {
            dataset = Reader::open(path, pdf_dpi)?.into_dataset();
        } else if driver == "JPEG" {
            jpeg::find_end(path).map_err(|cause| Error::io(path, &cause))?;
        }
        let (columns, rows) = dataset.raster_size();
        if columns.max(rows) > LONGEST_SIDE {
            return Err(Error::new(format!("{columns} by {rows} pixels is past the limit of {LONGEST_SIDE} a side"))
                .in_file(path)
                .remedy("Cut it into sheets, or lower its resolution."));
        }
        let piece = dataset.rasterband(1)?.block_size();
        let is_raw = driver == "GTiff"
            && ["COMPRESSION", "NBITS", "SOURCE_COLOR_SPACE"].iter().all(|key| {
                let of_band = dataset.rasterband(1).ok().and_then(|band| band.metadata_item(key, "IMAGE_STRUCTURE"));
                dataset.metadata_item(key, "IMAGE_STRUCTURE").or(of_band).is_none()
            });
        // Some programs write the identity, either way up, where there is no placement.
        let is_real = |numbers: &[f64; 6]| numbers.map(f64::abs) != [0.0, 1.0, 0.0, 0.0, 0.0, 1.0];
        let numbers = dataset.geo_transform().ok().filter(is_real);
        Ok(Self {
            path: path.to_owned(),
            columns,
            rows,
            placement: numbers.map(|[x, a, b, y, d, e]| AffineTransform::new(a, b, x, d, e, y)),
            crs: dataset.spatial_ref().ok().as_ref().and_then(Crs::of),
            points: tags::points(&dataset),
            dpi: dpi.or_else(|| tags::dpi(&dataset, path)),
            orientation: tags::orientation(&dataset, path),
            has_more_pages: dataset.metadata_item("SUBDATASET_2_NAME", "SUBDATASETS").is_some(),
            mask: None,
            data_type: dataset.rasterband(1)?.band_type(),
            pdf_dpi,
            access: match piece {
                (width, height) if width < columns => Access::Anywhere(width, height),
                _ if is_raw => Access::Anywhere(16 * BLOCK, BLOCK),
                _ => Access::FromTheTop,
            },
        })
    }

    /// Refuses heights and other measurements, which have no colours.
    pub fn check_is_picture(&self) -> Result<()> {
        match self.data_type {
            GdalDataType::UInt8 | GdalDataType::UInt16 => Ok(()),
            other => Err(Error::new(format!("its {} values are not the colours of a scan", other.name()))
                .in_file(&self.path)
                .remedy("Save it with 8 or 16 bits. For heights and other measurements, use gdalwarp.")),
        }
    }

    /// The columns and rows, as the pixel position of the bottom-right corner.
    pub fn size(&self) -> Coord {
        Coord { x: self.columns as f64, y: self.rows as f64 }
    }
}
