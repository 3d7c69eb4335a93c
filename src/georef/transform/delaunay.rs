//! The piecewise affine transform of Krecklau, Manthei and Kobbelt (2012).

use geo::{AffineTransform, Coord, Vector2DOps};
use spade::{DelaunayTriangulation, HasPosition, Point2, Triangulation};

use super::affine::fit_affine;
use super::{Mesh, Vertex};
use crate::georef::points::ControlPoint;
use crate::model::{Error, Result};

/// With the corners alone, long thin triangles would carry a far corner's error up to the outer points.
const PIECES_PER_EDGE: u32 = 4;

impl HasPosition for Vertex {
    type Scalar = f64;

    fn position(&self) -> Point2<f64> {
        spade::mitigate_underflow(Point2::new(self.pixel.x, self.pixel.y))
    }
}

/// Triangulates screened `points` together with the outline of a scan of this `size`.
/// The mesh covers the scan and passes through every point. It may fold.
pub fn delaunay(points: &[ControlPoint], size: Coord) -> Result<Mesh> {
    let unusable = || Error::new("the control points cannot be triangulated").remedy("Spread them over the sheet.");
    let trend = fit_affine(points.iter().map(|point| (point.pixel, point.map))).ok_or_else(unusable)?;
    let outline = outline(size).map(|pixel| Vertex { pixel, map: extrapolate(points, &trend, pixel) });
    let given = points.iter().map(|point| Vertex { pixel: point.pixel, map: point.map });
    let mut triangulation = DelaunayTriangulation::<Vertex>::new();
    // The given points come last, so that one on the outline replaces the guess there.
    for vertex in outline.chain(given) {
        triangulation.insert(vertex).map_err(|_| unusable())?;
    }
    Ok(Mesh {
        vertices: triangulation.vertices().map(|vertex| *vertex.data()).collect(),
        triangles: triangulation.inner_faces().map(|face| face.vertices().map(|vertex| vertex.index())).collect(),
    })
}

fn outline(size: Coord) -> impl Iterator<Item = Coord> {
    let share = |step: u32| f64::from(step) / f64::from(PIECES_PER_EDGE);
    let lattice = (0..=PIECES_PER_EDGE).flat_map(|x| (0..=PIECES_PER_EDGE).map(move |y| (x, y)));
    lattice
        .filter(|(x, y)| x % PIECES_PER_EDGE == 0 || y % PIECES_PER_EDGE == 0)
        .map(move |(x, y)| Coord { x: share(x) * size.x, y: share(y) * size.y })
}

/// The trend of the whole sheet, plus the nearer points' departures from it (Shepard's
/// weighting). Being a mean, the correction cannot run away with distance as a spline does.
fn extrapolate(points: &[ControlPoint], trend: &AffineTransform, pixel: Coord) -> Coord {
    let (sum, weights) = points.iter().fold((Coord::zero(), 0.0), |(sum, weights), point| {
        let weight = ((point.pixel - pixel).magnitude_squared() + 1.0).powi(-2);
        (sum + (point.map - trend.apply(point.pixel)) * weight, weights + weight)
    });
    trend.apply(pixel) + sum / weights
}
