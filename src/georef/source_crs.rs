//! The CRS in which a scan's map positions are given. It is never guessed.

use std::path::Path;

use geo::{Contains, Rect};

use crate::gis::{Crs, Projection};
use crate::model::{Error, Report, Result};

/// The CRS that the user has `given`, or else the one `named` in `file`.
pub fn choose(given: Option<Crs>, named: Option<String>, file: &Path, report: &Report) -> Result<Option<Crs>> {
    let named = named.as_deref().map(Crs::parse);
    let Some(given) = given else { return named.transpose() };
    if let Some(Ok(named)) = named
        && named != given
    {
        let warning = Error::new(format!("it names the CRS {named}, but {given} is used as `crs` says"));
        report.warn(warning.in_file(file).remedy("Remove `crs` if the file is right."));
    }
    Ok(Some(given))
}

/// Asks for the CRS, and suggests those that put `bounds` where the CRS `to` is at home.
pub fn missing(bounds: Rect, to: &Crs) -> Error {
    let mut likely = Vec::new();
    if Rect::new((-181.0, -91.0), (361.0, 91.0)).contains(&bounds) {
        likely.push("crs = \"EPSG:4326\" (longitude and latitude)".to_owned());
    } else {
        if to.code().is_some() && to.is_metric_at(bounds.center()) {
            likely.push(format!("crs = \"{to}\" ({})", to.name()));
        }
        let from_web = Crs::parse("EPSG:3857").and_then(|web| Projection::new(&web, to)?.point(bounds.center()));
        if from_web
            .is_ok_and(|centre| to.is_geographic() || to.code() == Some(("EPSG", 3857)) || to.is_metric_at(centre))
        {
            likely.push("crs = \"EPSG:3857\" (points picked on a web map)".to_owned());
        }
    }
    let remedy = if likely.is_empty() {
        "Set `crs` for this map to the CRS of the project in which it was georeferenced.".to_owned()
    } else {
        format!("Set `crs` for this map. The numbers suggest {}.", likely.join(" or "))
    };
    Error::new("it does not say which CRS its map positions are in").remedy(remedy)
}
