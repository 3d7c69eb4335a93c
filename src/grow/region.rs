//! Areas that are quick to ask about.

use geo::indexed::IntervalTreeMultiPolygon;
use geo::{BooleanOps, BoundingRect, Contains, Coord, Distance, Euclidean, Line, LinesIter, MultiPolygon, Point, Rect};
use rstar::{AABB, RTree};

pub struct Region {
    pub shape: MultiPolygon,
    index: Option<IntervalTreeMultiPolygon<f64>>,
    outline: RTree<Line>,
}

impl Region {
    pub fn new(shape: MultiPolygon) -> Self {
        let index = shape.bounding_rect().map(|_| IntervalTreeMultiPolygon::new(&shape));
        Self { outline: RTree::bulk_load(shape.lines_iter().collect()), index, shape }
    }

    pub fn contains(&self, at: Coord) -> bool {
        self.index.as_ref().is_some_and(|index| index.contains(&at))
    }

    /// Whether `line` lies inside, at least `margin` from the outline.
    pub fn holds(&self, line: Line, margin: f64) -> bool {
        self.contains(line.start) && !self.has_outline_near(line, margin)
    }

    /// To its outline, which is very far if it has none.
    pub fn distance(&self, at: Coord) -> f64 {
        self.outline.nearest_neighbor(Point(at)).map_or(1e9, |&side| length(nearest_on(side, at) - at))
    }

    /// The part of `area` that lies inside.
    pub fn cut(&self, area: &MultiPolygon) -> MultiPolygon {
        let diagonal = area.bounding_rect().map(|bounds| Line::new(bounds.min(), bounds.max()));
        let is_inside = diagonal.is_some_and(|it| self.holds(it, length(it.delta()) / 2.0));
        if is_inside { area.clone() } else { area.intersection(&self.shape) }
    }

    pub fn meets(&self, line: Line) -> bool {
        self.contains(line.start) || self.has_outline_near(line, 0.0)
    }

    pub fn has_outline_near(&self, line: Line, margin: f64) -> bool {
        let bounds = padded(line.bounding_rect(), margin);
        let mut near =
            self.outline.locate_in_envelope_intersecting(AABB::from_corners(Point(bounds.min()), Point(bounds.max())));
        near.any(|side| Euclidean.distance(side, &line) <= margin)
    }
}

pub fn padded(bounds: Rect, margin: f64) -> Rect {
    let margin = Coord { x: margin, y: margin };
    Rect::new(bounds.min() - margin, bounds.max() + margin)
}

/// A unit vector, at so many radians anticlockwise from east.
pub fn heading(angle: f64) -> Coord {
    Coord { x: angle.cos(), y: angle.sin() }
}

pub fn turned(way: Coord, angle: f64) -> Coord {
    let Coord { x: cos, y: sin } = heading(angle);
    Coord { x: way.x * cos - way.y * sin, y: way.x * sin + way.y * cos }
}

/// East, if it has no length.
pub fn unit(way: Coord) -> Coord {
    let length = length(way);
    if length > 1e-9 { way / length } else { heading(0.0) }
}

pub fn length(way: Coord) -> f64 {
    (way.x * way.x + way.y * way.y).sqrt()
}

pub fn dot(a: Coord, b: Coord) -> f64 {
    a.x * b.x + a.y * b.y
}

pub fn middle(line: Line) -> Coord {
    line.start + line.delta() / 2.0
}

pub fn nearest_on(line: Line, at: Coord) -> Coord {
    let share = dot(at - line.start, line.delta()) / dot(line.delta(), line.delta()).max(1e-12);
    line.start + line.delta() * share.clamp(0.0, 1.0)
}

/// The share of `line` at which `other` crosses it.
pub fn crossing(line: Line, other: Line) -> Option<f64> {
    let wedge = |a: Coord, b: Coord| a.x * b.y - a.y * b.x;
    let (across, offset) = (wedge(line.delta(), other.delta()), other.start - line.start);
    let shares = [wedge(offset, other.delta()) / across, wedge(offset, line.delta()) / across];
    // For two parts of one straight line, the shares are only rounding errors.
    let is_parallel = across.abs() < 1e-9 * dot(line.delta(), other.delta()).abs();
    (!is_parallel && shares.iter().all(|share| (0.0..=1.0).contains(share))).then_some(shares[0])
}

pub fn gap_between(a: Line, b: Line) -> f64 {
    let ends = [(a, b.start), (b, a.start), (a, b.end), (b, a.end)];
    let gaps = ends.into_iter().map(|(line, at)| length(nearest_on(line, at) - at));
    if crossing(a, b).is_some() { 0.0 } else { gaps.fold(f64::MAX, f64::min) }
}
