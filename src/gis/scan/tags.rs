//! What scanners and other programs note in an image's header.

use std::fs::File;
use std::io::{BufReader, Read};
use std::path::Path;

use gdal::{Dataset, Metadata};
use geo::Coord;
use tiff::tags::Tag;

use crate::gis::{Crs, ground};

const CENTIMETRES_PER_INCH: f64 = 2.54;

/// The control points that an image carries.
#[derive(Clone, Debug)]
pub struct EmbeddedPoints {
    /// Pixel and map positions.
    pub pairs: Vec<(Coord, Coord)>,
    pub crs: Option<Crs>,
}

pub fn points(dataset: &Dataset) -> Option<EmbeddedPoints> {
    let reference = dataset.gcp_spatial_ref();
    let crs = reference.as_ref().and_then(Crs::of);
    let is_swapped =
        reference.zip(crs.as_ref()).is_some_and(|(it, crs)| (ground::first_axis(&it) == 2) != crs.is_north_first());
    let pairs = dataset.gcps().iter().map(|point| {
        let map = if is_swapped { (point.y(), point.x()) } else { (point.x(), point.y()) };
        ((point.pixel(), point.line()).into(), map.into())
    });
    let pairs: Vec<_> = pairs.collect();
    (!pairs.is_empty()).then_some(EmbeddedPoints { pairs, crs })
}

pub fn dpi(dataset: &Dataset, path: &Path) -> Option<f64> {
    // Exif values come in brackets, and TIFF's unit as "2 (pixels/inch)".
    let number = |key: &str| dataset.metadata_item(key, "")?.split(['(', ')', ' ']).find_map(|word| word.parse().ok());
    let tagged = [("TIFFTAG_XRESOLUTION", "TIFFTAG_RESOLUTIONUNIT"), ("EXIF_XResolution", "EXIF_ResolutionUnit")];
    let tagged = tagged.into_iter().find_map(|(dots, unit)| match (number(dots)?, number(unit).unwrap_or(2.0)) {
        (dots, 2.0) => Some(dots),
        (dots, 3.0) => Some(dots * CENTIMETRES_PER_INCH),
        _ => None,
    });
    tagged.or_else(|| jfif_dpi(path)).filter(|&dpi| dpi > 1.0)
}

/// For a PDF that is one image, the dots an inch that give back its pixels. At its exact resolution the
/// renderer would stretch it by a pixel and blur it, so the page is drawn a tenth of a pixel smaller.
pub fn scanned_pdf_dpi(dataset: &Dataset) -> Option<f64> {
    let (own, (columns, rows)) = (dataset.metadata_item("DPI", "")?.parse::<f64>().ok()?, dataset.raster_size());
    Some(own * (1.0 - 0.1 / columns.max(rows) as f64))
}

fn jfif_dpi(path: &Path) -> Option<f64> {
    let mut head = [0; 16];
    File::open(path).ok()?.read_exact(&mut head).ok()?;
    let dots = f64::from(u16::from_be_bytes([head[14], head[15]]));
    match (&head[6..11], head[13]) {
        (b"JFIF\0", 1) => Some(dots),
        (b"JFIF\0", 2) => Some(dots * CENTIMETRES_PER_INCH),
        _ => None,
    }
}

pub fn orientation(dataset: &Dataset, path: &Path) -> u16 {
    // GDAL does not pass on TIFF's own tag.
    let of_tiff = || {
        let file = BufReader::new(File::open(path).ok()?);
        tiff::decoder::Decoder::new(file).ok()?.find_tag_unsigned(Tag::Orientation).ok()?
    };
    let of_exif = || dataset.metadata_item("EXIF_Orientation", "")?.trim().parse().ok();
    of_exif().or_else(of_tiff).filter(|number| (1..=8).contains(number)).unwrap_or(1)
}
