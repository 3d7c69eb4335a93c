//! Finding the control points that lie beside a scan.

use std::path::{Path, PathBuf};

use super::{Format, table};
use crate::gis::{Scan, read_text};

/// In the order of preference.
const EXTENSIONS: [&str; 9] = ["points", "json", "georef.json", "map", "csv", "xlsx", "txt", "vrt", "aux.xml"];

/// The first file with control points that is named after an image: `1865.tif.points` before `1865.points`.
pub fn points_beside(image: &Path) -> Option<PathBuf> {
    let first = |named: fn(&Path, String) -> PathBuf| {
        let spellings = EXTENSIONS.into_iter().flat_map(|extension| [extension.to_owned(), extension.to_uppercase()]);
        spellings.map(|extension| named(image, extension)).find(|path| path != image && holds_points(path))
    };
    // Beside a placed 1865.tif, 1865.points most likely belongs to the 1865.jpg that it was made from.
    let is_placed = || Scan::open(image, None).is_ok_and(|scan| scan.placement.is_some());
    first(Path::with_added_extension).or_else(|| first(Path::with_extension).filter(|_| !is_placed()))
}

/// Whether the file is meant to hold control points, sound or not. Catalogue records share these names.
fn holds_points(path: &Path) -> bool {
    let mentions = |words: [&str; 2]| read_text(path).is_ok_and(|text| words.iter().any(|word| text.contains(word)));
    match Format::of(path) {
        Err(_) | Ok(Format::Image) => false,
        _ if path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("points")) => true,
        Ok(Format::Iiif) => mentions(["\"resourceCoords\"", "\"pixelCoords\""]),
        Ok(Format::Xml) => mentions(["<GCP ", "<SourceGCPs"]),
        Ok(Format::Ozi | Format::Links) => true,
        Ok(Format::Table) => table::has_columns(path),
    }
}
