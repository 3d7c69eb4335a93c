//! The link tables of ArcGIS, and other bare rows of source x, source y, map x and map y.

use std::path::Path;

use super::{Axes, ControlPoint, ControlPoints, coordinate};
use crate::model::{Error, Result, parse_number};

/// The cells of a line. A comma separates them only where nothing else does, since it may be a decimal one.
fn cells(line: &str) -> Vec<&str> {
    let split = |separators: &[char]| -> Vec<&str> {
        line.split(separators).map(|cell| cell.trim_matches([' ', ',', '"'])).filter(|cell| !cell.is_empty()).collect()
    };
    Some(split(&['\t', ';', ' '])).filter(|cells| cells.len() >= 4).unwrap_or_else(|| split(&[',']))
}

/// Whether a text begins with a row of links.
pub fn begins(text: &str) -> bool {
    let first = cells(text.lines().next().unwrap_or_default());
    first.len() >= 4 && first.iter().all(|cell| parse_number(cell).is_some())
}

pub fn parse(path: &Path, text: &str) -> Result<ControlPoints> {
    let rows = (1..).zip(text.lines().map(cells)).filter(|(_, cells)| !cells.is_empty());
    // Some programs begin each row with its number.
    let is_numbered = rows.clone().all(|(_, cells)| cells.len() == 5 && cells[0].parse::<u32>().is_ok())
        && rows.clone().map(|(_, cells)| cells[0].parse::<u32>().ok()).is_sorted_by(|a, b| a < b);
    let point = |(row, cells): (usize, Vec<&str>)| match cells[usize::from(is_numbered)..] {
        [across, down, x, y] => {
            let [across, down, x, y] = [across, down, x, y].map(|cell| coordinate(cell, row));
            Ok(ControlPoint { pixel: (across?, down?).into(), map: (x?, y?).into(), row })
        }
        _ => Err(Error::new(format!("it has {} cells, and a link has four", cells.len()))
            .at(format_args!("row {row}"))
            .remedy("Correct the row, or begin the file with a header such as column,row,mapX,mapY.")),
    };
    Ok(ControlPoints::new(path, rows.clone().map(point).collect::<Result<_>>()?, None, Axes::CanvasOrInches))
}
