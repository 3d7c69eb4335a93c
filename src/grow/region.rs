//! Areas that are quick to ask about.

use geo::indexed::IntervalTreeMultiPolygon;
use geo::{BooleanOps, BoundingRect, Contains, Coord, Distance, Euclidean, Line, LinesIter, MultiPolygon, Point};
use rstar::{AABB, RTree};

use super::vectors::{gap_to, length, padded};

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
        self.outline.nearest_neighbor(Point(at)).map_or(1e9, |&side| gap_to(side, at))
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

    fn has_outline_near(&self, line: Line, margin: f64) -> bool {
        let bounds = padded(line.bounding_rect(), margin);
        let mut near =
            self.outline.locate_in_envelope_intersecting(AABB::from_corners(Point(bounds.min()), Point(bounds.max())));
        near.any(|side| Euclidean.distance(side, &line) <= margin)
    }
}
