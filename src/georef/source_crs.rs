//! The CRS in which a scan's map positions are given. It is never guessed.

use std::path::Path;

use geo::Coord;

use super::points::ControlPoints;
use super::transform::{UnitFrame, fit_affine, is_mirrored};
use crate::gis::{Crs, Projection};
use crate::model::{Error, Report, Result};

/// The CRS that the user has `given`, or else the one `named` in `file`.
pub fn choose(given: Option<&str>, named: Option<&str>, file: &Path, report: &Report) -> Result<Option<Crs>> {
    let named = named.map(Crs::parse);
    let Some(given) = given.map(Crs::parse).transpose()? else { return named.transpose() };
    if let Some(Ok(named)) = named
        && named != given
    {
        let warning = Error::new(format!("it names the CRS {named}, but {given} is used as you ask"));
        report.warn(warning.in_file(file).remedy("Leave the CRS out if the file is right."));
    }
    Ok(Some(given))
}

/// Asks for the CRS of positions around `centre`, and suggests those that fit them. `near` is one in use nearby.
pub fn missing(centre: Coord, near: Option<&Crs>) -> Error {
    let mut likely = Vec::new();
    let place_in =
        |code: &str| Projection::new(&Crs::parse(code).ok()?, &Crs::lon_lat().ok()?).ok()?.point(centre).ok();
    if centre.x.abs() <= 360.0 && centre.y.abs() <= 90.0 {
        likely.push("EPSG:4326 (longitude and latitude)".to_owned());
    } else {
        let near = near.filter(|crs| crs.code().is_some() && !crs.is_geographic());
        likely.extend(near.filter(|crs| crs.is_at_home(centre)).map(|crs| format!("{crs} ({})", crs.name())));
        let is_like_utm = (1.5e5..8.5e5).contains(&centre.x) && (0.0..1e7).contains(&centre.y);
        if likely.is_empty() && is_like_utm {
            likely.push("a UTM zone or a national grid".to_owned());
        }
        likely.extend(place_in("EPSG:3857").filter(|_| centre.x.abs().max(centre.y.abs()) < 2.004e7).map(|place| {
            format!("EPSG:3857 (a web map) if the map lies at longitude {:.2}, latitude {:.2}", place.x, place.y)
        }));
    }
    let hint = match &likely[..] {
        [] => "It is that of the project in which the points were set.".to_owned(),
        likely => format!("The numbers suggest {}.", likely.join(", or ")),
    };
    Error::new("it does not say which CRS its map positions are in")
        .remedy(format!("Give it as --crs, or as `crs` in a project. {hint}"))
}

/// Looks for swapped axes and mirror images. `to_upright` gives the pixels of the scan as a reader sees it.
pub fn check_axes(
    points: &ControlPoints,
    to_upright: impl Fn(Coord) -> Coord,
    crs: &Crs,
    report: &Report,
) -> Result<()> {
    let centre = UnitFrame::of(points.points.iter().map(|point| point.map)).centre;
    let trend = fit_affine(points.points.iter().map(|point| (to_upright(point.pixel), point.map)));
    let is_mirrored = points.points.len() > 2 && trend.as_ref().is_some_and(is_mirrored);
    let problem = |cause: String| Error::new(cause).in_file(&points.file);
    let swap = "Swap the two columns of map positions, so that east or longitude comes first.";
    match (crs.is_at_home(centre), is_mirrored) {
        (false, true) if crs.is_at_home(Coord { x: centre.y, y: centre.x }) => {
            return Err(problem(format!("the axes are swapped: north comes before east, for {crs}")).remedy(swap));
        }
        (_, true) => report.warn(
            problem("the points show the scan mirrored, or their axes are swapped".to_owned())
                .remedy(format!("If the scan reads backwards, all is well. If not: {swap}")),
        ),
        (false, false) => report.warn(
            problem(format!("the points lie far from the region that {crs} is meant for")).remedy("Check the CRS."),
        ),
        (true, false) => {}
    }
    Ok(())
}
