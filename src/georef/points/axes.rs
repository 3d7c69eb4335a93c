//! The ways in which programs count positions on a scan.

use geo::{AffineOps, AffineTransform, Coord};

use super::ControlPoints;
use crate::georef::Sheet;
use crate::model::{Error, Report, Result};

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Axes {
    /// Columns and rows of the pixels as they are stored.
    Stored,
    /// Columns and rows of the image as a browser shows it, perhaps at this other size.
    Viewed(Option<Coord>),
    /// Positions on the canvas of a GIS. A bare scan hangs there below the origin, and one that was placed
    /// before lies at its map position.
    Canvas,
    /// The same, or inches from the bottom-left corner.
    CanvasOrInches,
    /// Whichever of columns and rows or the canvas fits.
    Unknown,
}

/// Whether a pixel position is on a scan of this size. A click on the very edge may miss it slightly.
pub fn is_on_scan(pixel: Coord, size: Coord) -> bool {
    const SLACK: f64 = 0.5;
    (-SLACK..=size.x + SLACK).contains(&pixel.x) && (-SLACK..=size.y + SLACK).contains(&pixel.y)
}

fn scaled(x: f64, y: f64) -> AffineTransform {
    AffineTransform::new(x, 0.0, 0.0, 0.0, y, 0.0)
}

impl Axes {
    /// The transform from `positions` to the pixels of `sheet`, seen at this `size`. Files do not say which
    /// reading they mean, so the one that puts most of them on the scan wins, and of equals the likeliest.
    pub fn to_pixels(self, positions: &[Coord], size: Coord, sheet: &Sheet) -> Result<AffineTransform> {
        let (down, up) = (Some(AffineTransform::identity()), Some(scaled(1.0, -1.0)));
        let placed = sheet.scan().and_then(|scan| scan.placement?.inverse());
        let readings = match self {
            Self::Viewed(Some(other)) if has_same_shape(other, size) => {
                vec![Some(scaled(size.x / other.x, size.y / other.y))]
            }
            Self::Stored | Self::Viewed(_) => vec![down],
            Self::CanvasOrInches if are_inches(positions, size) => vec![placed, Some(inches(positions, size, sheet)?)],
            Self::Canvas | Self::CanvasOrInches => vec![placed, up, down],
            Self::Unknown => vec![down, up, placed],
        };
        let hits =
            |reading: &AffineTransform| positions.iter().filter(|&&at| is_on_scan(reading.apply(at), size)).count();
        Ok(readings.into_iter().flatten().rev().max_by_key(hits).unwrap_or_default())
    }
}

pub fn has_same_shape(a: Coord, b: Coord) -> bool {
    ((a.x / a.y) / (b.x / b.y) - 1.0).abs() < 0.01
}

fn are_inches(positions: &[Coord], size: Coord) -> bool {
    const FEWEST_DOTS: f64 = 40.0;
    positions.iter().all(|&at| is_on_scan(at * FEWEST_DOTS, size * 1.1)) && positions.iter().any(|at| at.y > 0.0)
}

fn inches(positions: &[Coord], size: Coord, sheet: &Sheet) -> Result<AffineTransform> {
    const USUAL: [f64; 10] = [1200.0, 600.0, 500.0, 400.0, 300.0, 250.0, 200.0, 150.0, 96.0, 72.0];
    let dpi = sheet.dpi().ok_or_else(|| {
        let fitting = USUAL.into_iter().find(|&dpi| positions.iter().all(|&at| is_on_scan(at * dpi, size)));
        let hint = fitting.map_or(String::new(), |dpi| format!(" The size of the scan suggests {dpi}."));
        Error::new("its positions are in inches, and the scan does not say how many dots an inch has")
            .remedy(format!("Give that number as --dpi, or as `dpi` in a project.{hint}"))
    })?;
    Ok(AffineTransform::new(dpi, 0.0, 0.0, 0.0, -dpi, size.y))
}

impl ControlPoints {
    /// These points and their mask in the pixels of `sheet`, seen at this `size`.
    pub fn in_pixels(mut self, size: Coord, sheet: &Sheet, report: &Report) -> Result<Self> {
        let positions: Vec<_> = self.points.iter().map(|point| point.pixel).collect();
        let to_pixels = self.axes.to_pixels(&positions, size, sheet).map_err(|error| error.in_file(&self.file))?;
        if let Axes::Viewed(Some(other @ Coord { x, y })) = self.axes
            && other != size
        {
            let outcome = if has_same_shape(other, size) {
                "They are scaled to fit."
            } else {
                "Check that it is the same image."
            };
            let cause = format!("the points were set on {x} by {y} pixels, and the scan has {} by {}", size.x, size.y);
            report.warn(Error::new(cause).in_file(&self.file).remedy(outcome));
        }
        self.points.iter_mut().for_each(|point| point.pixel = to_pixels.apply(point.pixel));
        self.mask.iter_mut().for_each(|mask| mask.affine_transform_mut(&to_pixels));
        Ok(self)
    }
}
