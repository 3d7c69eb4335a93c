//! Control points: one file here for each format, and the checks that all share.

mod qgis;
mod screen;

use std::path::{Path, PathBuf};

use geo::Coord;

use crate::gis::{Scan, read_text};
use crate::model::{Report, Result};

/// A place that is known both on the scan and on the map.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct ControlPoint {
    /// Column and row, from the scan's top-left corner, rows downward.
    pub pixel: Coord,
    pub map: Coord,
    /// Its row in the file, as an editor numbers it.
    pub row: usize,
}

/// The enabled points of one file. All their numbers are finite.
#[derive(Clone, Debug)]
pub struct ControlPoints {
    pub file: PathBuf,
    pub points: Vec<ControlPoint>,
    /// The definition of the CRS as the file gives it. It is left unread, since the user may overrule it.
    pub crs: Option<String>,
}

impl ControlPoints {
    /// Reads the points that belong to `scan`.
    pub fn read(path: &Path, scan: &Scan, report: &Report) -> Result<Self> {
        qgis::parse(path, &read_text(path)?, scan.size(), scan.placement.as_ref(), report)
    }
}

/// Whether a pixel position is on a scan of this size. A click on the very edge may miss it slightly.
fn is_on_scan(pixel: Coord, size: Coord) -> bool {
    const SLACK: f64 = 0.5;
    (-SLACK..=size.x + SLACK).contains(&pixel.x) && (-SLACK..=size.y + SLACK).contains(&pixel.y)
}

/// "row 3" or "rows 3, 4, 9", with a long list cut short.
pub fn name_rows<'a>(points: impl IntoIterator<Item = &'a ControlPoint>) -> String {
    const SHOWN: usize = 12;
    let rows: Vec<String> = points.into_iter().map(|point| point.row.to_string()).collect();
    match rows.len() {
        1 => format!("row {}", rows[0]),
        ..=SHOWN => format!("rows {}", rows.join(", ")),
        count => format!("rows {} and {} more", rows[..SHOWN].join(", "), count - SHOWN),
    }
}
