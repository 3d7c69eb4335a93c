//! The `.points` files of the QGIS Georeferencer.

use std::path::Path;

use geo::{AffineTransform, Coord};

use super::{ControlPoint, ControlPoints, is_on_scan};
use crate::gis::{Row, Table};
use crate::model::{Report, Result, parse_number};

const COLUMNS: [&str; 7] = ["mapX", "mapY", "sourceX", "sourceY", "pixelX", "pixelY", "enable"];

/// Reads the points of a scan that has this `size` and perhaps an earlier `placement`.
pub fn parse(
    path: &Path,
    text: &str,
    size: Coord,
    placement: Option<&AffineTransform>,
    report: &Report,
) -> Result<ControlPoints> {
    let crs = text.lines().find_map(|line| line.strip_prefix("#CRS:")).map(str::trim).filter(|crs| !crs.is_empty());
    // Comments become empty lines, so that rows keep their numbers.
    let lines: Vec<&str> = text.lines().map(|line| if line.starts_with('#') { "" } else { line }).collect();
    let mut points = rows(path, &Table::parse(path, &lines.join("\n"), &COLUMNS)?, report)?;
    let to_pixel = source_to_pixel(&points, size, placement);
    points.iter_mut().for_each(|point| point.pixel = to_pixel.apply(point.pixel));
    Ok(ControlPoints { file: path.to_owned(), points, crs: crs.map(str::to_owned) })
}

/// The enabled points, with the source columns as they stand.
fn rows(path: &Path, table: &Table, report: &Report) -> Result<Vec<ControlPoint>> {
    let column = |names: &[&str]| table.required_column(names);
    let map = (column(&["mapX"])?, column(&["mapY"])?);
    let source = (column(&["sourceX", "pixelX"])?, column(&["sourceY", "pixelY"])?);
    let enable = table.column(&["enable"]);
    let number = |row: &Row, column: usize| {
        let cell = row.get(column).unwrap_or_default();
        parse_number(cell).ok_or_else(|| {
            table
                .error(row, format!("\"{cell}\" in column {} is not a number", column + 1))
                .remedy("Set this point again in the Georeferencer, or delete the row.")
        })
    };
    let position = |row: &Row, (x, y)| -> Result<Coord> { Ok(Coord { x: number(row, x)?, y: number(row, y)? }) };
    let mut points = Vec::new();
    for row in &table.rows {
        table.check_width(row)?;
        if row.get(enable).is_some_and(|cell| parse_number(cell) == Some(0.0) || cell.eq_ignore_ascii_case("false")) {
            report.skip(path, "disabled control points", format_args!("row {}", row.number));
        } else {
            points.push(ControlPoint { pixel: position(row, source)?, map: position(row, map)?, row: row.number });
        }
    }
    Ok(points)
}

/// The source columns hold positions on the Georeferencer's canvas. A bare scan hangs there
/// below the origin; one that was placed before lies at its map position. The placement may
/// be younger than the points, so the reading that puts more of them on the scan wins.
fn source_to_pixel(points: &[ControlPoint], size: Coord, placement: Option<&AffineTransform>) -> AffineTransform {
    let bare = AffineTransform::new(1.0, 0.0, 0.0, 0.0, -1.0, 0.0);
    let hits = |reading: &AffineTransform| points.iter().filter(|it| is_on_scan(reading.apply(it.pixel), size)).count();
    placement.and_then(AffineTransform::inverse).filter(|placed| hits(placed) >= hits(&bare)).unwrap_or(bare)
}
