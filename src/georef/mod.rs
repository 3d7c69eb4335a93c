//! Placing scanned maps: control points, the transforms they give, and the warp.

mod points;
mod source_crs;
#[cfg(test)]
mod tests;
mod transform;
mod warp;

use std::path::{Path, PathBuf};

use serde::Deserialize;

use crate::gis::{Crs, Projection, Scan};
use crate::model::{Error, Report, Result, Year};
use points::ControlPoints;
use transform::Mesh;
pub use warp::WarpedScan;

/// A scanned map: one `[[map]]` of the project file.
#[derive(Clone, Debug, Deserialize)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct MapSettings {
    /// The year that the map shows.
    pub year: Year,
    /// The scan.
    pub image: PathBuf,
    /// Its control points. By default those beside the scan, or else the scan's own placement.
    pub points: Option<PathBuf>,
    /// The CRS of the control points or the placement. It overrules the one that their file names.
    pub crs: Option<String>,
}

impl MapSettings {
    pub(crate) fn new(year: Year, image: PathBuf) -> Self {
        Self { year, image, points: None, crs: None }
    }
    pub(crate) fn paths_mut(&mut self) -> Vec<&mut PathBuf> {
        std::iter::once(&mut self.image).chain(&mut self.points).collect()
    }
}

/// Lays a scan on the map in the CRS `to`. No pixels are read until the result is drawn.
pub fn place(settings: &MapSettings, to: &Crs, report: &Report) -> Result<WarpedScan> {
    let scan = Scan::open(&settings.image)?;
    let points = settings.points.clone().or_else(|| points_beside(&settings.image));
    let warped = || {
        let given = settings.crs.as_deref().map(Crs::parse).transpose()?;
        let (mesh, named) = match &points {
            Some(path) => mesh_from_points(path, &scan, report)?,
            None => mesh_from_placement(&scan)?,
        };
        let file = points.as_ref().unwrap_or(&settings.image);
        let from = source_crs::choose(given, named, file, report)?;
        let from = from.ok_or_else(|| source_crs::missing(mesh.map_bounds(), to))?;
        WarpedScan::new(scan, &mesh.reprojected(&Projection::new(&from, to)?)?)
    };
    warped().map_err(|error| error.in_file(points.as_ref().unwrap_or(&settings.image)))
}

/// A mesh, with the definition of the CRS that its file names.
type Placement = (Mesh, Option<String>);

fn mesh_from_points(path: &Path, scan: &Scan, report: &Report) -> Result<Placement> {
    let points = ControlPoints::read(path, scan, report)?.screened(scan.size(), report)?;
    let mesh = transform::delaunay(&points.points, scan.size())?;
    if let Some(warning) = transform::fold_warning(&mesh, &points) {
        report.warn(warning);
    }
    Ok((mesh, points.crs))
}

fn mesh_from_placement(scan: &Scan) -> Result<Placement> {
    let placement = scan.placement.as_ref().ok_or_else(|| {
        Error::new("the image is not georeferenced and has no control points")
            .remedy("Set points in the QGIS Georeferencer, save them, and name that file as `points`.")
    })?;
    Ok((Mesh::affine(placement, scan.size()), scan.crs.as_ref().map(|crs| crs.wkt2().to_owned())))
}

/// The control points that lie beside an image: `1865.tif.points`, or else `1865.points`.
pub fn points_beside(image: &Path) -> Option<PathBuf> {
    let existing = |path: PathBuf| path.is_file().then_some(path);
    // Beside a placed 1865.tif, 1865.points most likely belongs to the 1865.jpg that it was made from.
    let by_stem = || existing(image.with_extension("points")).filter(|_| is_placed(image) != Ok(true));
    existing(image.with_added_extension("points")).or_else(by_stem)
}

/// Whether the image, or a world file beside it, says where it lies.
pub fn is_placed(image: &Path) -> Result<bool> {
    Ok(Scan::open(image)?.placement.is_some())
}
