//! The `.map` files of OziExplorer. Points come out as longitude and latitude on the map's own datum.

use std::path::Path;

use geo::{Coord, LineString, Polygon};

use super::{Axes, ControlPoint, ControlPoints, coordinate};
use crate::gis::{Crs, Projection};
use crate::model::{Error, Report, Result};

pub fn parse(path: &Path, text: &str, report: &Report) -> Result<ControlPoints> {
    let (projected, geographic) = Crs::of_ozi(text);
    let from_grid = |position: Coord, row: usize| match (&projected, &geographic) {
        (Some(projected), Some(geographic)) => Projection::new(projected, geographic)?.point(position),
        _ => Err(Error::new("the point is on a grid that is not known")
            .at(format_args!("row {row}"))
            .remedy("Give it in degrees in OziExplorer, and save the file again.")),
    };
    let (mut points, mut corners) = (Vec::new(), Vec::new());
    for (row, line) in (1..).zip(text.lines()) {
        let cells: Vec<_> = line.split(',').map(str::trim).collect();
        let cell = |at: usize| cells.get(at).copied().unwrap_or_default();
        let pair =
            |at: usize| Ok::<_, Error>(Coord { x: coordinate(cell(at), row)?, y: coordinate(cell(at + 1), row)? });
        let angle = |at: usize| {
            let minutes = if cell(at + 1).is_empty() { 0.0 } else { coordinate(cell(at + 1), row)? };
            let degrees = coordinate(cell(at), row)?;
            let sign = if matches!(cell(at + 2), "S" | "W" | "s" | "w") { -1.0 } else { degrees.signum() };
            Ok::<_, Error>(sign * (degrees.abs() + minutes / 60.0))
        };
        if cell(0) == "MMPXY" {
            corners.push(pair(2)?);
        } else if !cell(0).starts_with("Point") || cell(1) != "xy" || cell(2).is_empty() {
            continue;
        } else if cell(4) == "ex" {
            report.skip(path, "disabled control points", format_args!("row {row}"));
        } else {
            let map =
                if cell(6).is_empty() { from_grid(pair(14)?, row)? } else { Coord { x: angle(9)?, y: angle(6)? } };
            points.push(ControlPoint { pixel: pair(2)?, map, row });
        }
    }
    let crs = geographic.map(|crs| crs.wkt2().to_owned());
    let mask = (corners.len() >= 3).then(|| Polygon::new(LineString(corners), Vec::new()).into());
    Ok(ControlPoints { mask, ..ControlPoints::new(path, points, crs, Axes::Stored) })
}
