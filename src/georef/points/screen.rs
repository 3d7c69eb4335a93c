//! Leaving out or refusing the points that no transform can use.

use geo::{Coord, Vector2DOps};
use rustc_hash::FxHashMap;

use super::{ControlPoint, ControlPoints, is_on_scan, name_rows};
use crate::model::{Error, Report, Result};

impl ControlPoints {
    /// The points that lie on a scan of this `size`, each once: at least three, and not in one line.
    pub fn screened(mut self, size: Coord, report: &Report) -> Result<Self> {
        self.drop_outside(size, report)?;
        self.drop_repeated(report);
        if self.points.len() < 3 {
            return Err(Error::new(format!(
                "three control points are needed, and it has {} usable",
                self.points.len()
            ))
            .in_file(&self.file)
            .remedy("Add or enable points, spread over the whole sheet."));
        }
        self.refuse_strays(size)?;
        self.refuse_line("scan", |point| point.pixel)?;
        self.refuse_line("map", |point| point.map)?;
        Ok(self)
    }

    fn problem<'a>(&self, points: impl IntoIterator<Item = &'a ControlPoint>, cause: impl std::fmt::Display) -> Error {
        Error::new(cause).in_file(&self.file).at(name_rows(points))
    }

    fn drop_outside(&mut self, size: Coord, report: &Report) -> Result<()> {
        let (inside, outside): (Vec<_>, Vec<_>) = self.points.iter().partition(|point| is_on_scan(point.pixel, size));
        if !outside.is_empty() {
            let cause = format!("control points lie outside the image of {} by {} pixels", size.x, size.y);
            let problem = self.problem(&outside, cause);
            if outside.len() > inside.len() {
                return Err(problem.remedy(
                    "Use the image that the points were set on, at the same size and with its world file if it had one.",
                ));
            }
            report.warn(problem.remedy("They are left out. Check that the image was not cropped or resized."));
        }
        for point in &outside {
            report.skip(&self.file, "control points outside the image", name_rows([point]));
        }
        let clamped = |at: Coord| Coord { x: at.x.clamp(0.0, size.x), y: at.y.clamp(0.0, size.y) };
        self.points = inside.into_iter().map(|point| ControlPoint { pixel: clamped(point.pixel), ..point }).collect();
        Ok(())
    }

    fn drop_repeated(&mut self, report: &Report) {
        let hundredths = |value: f64| (value * 100.0).round() as i64;
        let mut first_at = FxHashMap::default();
        for point in std::mem::take(&mut self.points) {
            let first = *first_at.entry((hundredths(point.pixel.x), hundredths(point.pixel.y))).or_insert(point);
            if first == point {
                self.points.push(point);
                continue;
            }
            report.skip(&self.file, "repeated control points", name_rows([&point]));
            if first.map != point.map {
                let problem = self.problem([&first, &point], "one pixel is given two map positions");
                report.warn(problem.remedy("The first is used. Delete the wrong one."));
            }
        }
    }

    /// Refuses points that are several sheets away from the rest, as after a lost digit.
    /// The centre and the scale are medians, which such points do not move.
    fn refuse_strays(&self, size: Coord) -> Result<()> {
        const SHEETS: f64 = 4.0;
        let points = &self.points;
        let centre = Coord { x: median(points.iter().map(|it| it.map.x)), y: median(points.iter().map(|it| it.map.y)) };
        let pairs = points.iter().zip(points.iter().cycle().skip(points.len() / 2));
        let scale = median(pairs.map(|(a, b)| (a.map - b.map).magnitude() / (a.pixel - b.pixel).magnitude()));
        let reach = SHEETS * scale * size.magnitude();
        let strays: Vec<_> = points.iter().filter(|point| (point.map - centre).magnitude() > reach).collect();
        if strays.is_empty() || scale == 0.0 {
            return Ok(());
        }
        Err(self
            .problem(strays, "the map position is far from those of the other control points")
            .remedy("Correct or disable it. Look for a lost digit, swapped columns or another CRS."))
    }

    fn refuse_line(&self, side: &str, position: impl Fn(&ControlPoint) -> Coord) -> Result<()> {
        /// The least spread across the points' main direction, as a share of that along it.
        const THINNEST: f64 = 1e-3;
        let positions = || self.points.iter().map(&position);
        let mean = positions().fold(Coord::zero(), |sum, at| sum + at) / self.points.len() as f64;
        let [xx, xy, yy] = positions()
            .map(|at| at - mean)
            .fold([0.0; 3], |[xx, xy, yy], at| [xx + at.x * at.x, xy + at.x * at.y, yy + at.y * at.y]);
        if xx * yy - xy * xy > (THINNEST * (xx + yy)).powi(2) {
            return Ok(());
        }
        Err(self
            .problem(&self.points, format!("the control points lie in one line on the {side} (they are collinear)"))
            .remedy("Check them for a mistyped number, or add a point well away from that line."))
    }
}

/// The lower median of at least one value.
fn median(values: impl Iterator<Item = f64>) -> f64 {
    let mut values: Vec<f64> = values.collect();
    let middle = (values.len() - 1) / 2;
    *values.select_nth_unstable_by(middle, f64::total_cmp).1
}
