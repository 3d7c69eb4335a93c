//! What an object looks like and what it touches. Each is worked out when it is first asked for.

use std::hash::BuildHasher;
use std::sync::OnceLock;

use geo::{Area, Coord, CoordsIter, Euclidean, Length, LinesIter, MultiPolygon, Vector2DOps};
use rstar::RTree;
use rstar::primitives::GeomWithData;
use rustc_hash::FxBuildHasher;

use super::crowd::{Crowd, Subject};
use crate::model::{Object, Shape, squared_distance};

/// Footprints this close, in metres, share a wall.
const WALL_GAP: f64 = 0.3;
const NEAREST: usize = 8;

pub type Places = RTree<GeomWithData<[f64; 2], u32>>;

pub fn places(subjects: &[Subject], chosen: impl Iterator<Item = usize>) -> Places {
    RTree::bulk_load(chosen.map(|at| GeomWithData::new(subjects[at].at.into(), at as u32)).collect())
}

pub struct Shapes {
    forms: Vec<OnceLock<Form>>,
    places: OnceLock<Places>,
}

/// Sizes are logarithms of metres.
pub struct Form {
    pub area: f32,
    pub width: f32,
    pub length: f32,
    /// Of its longest edge, in radians.
    pub direction: f32,
    /// The distance to its eighth neighbour.
    pub spacing: f32,
    /// A hash of the name of its street, or else of its place. Zero without one.
    pub street: u32,
    /// The subjects with which it shares a wall.
    pub walls: [Option<u32>; 4],
}

impl Shapes {
    pub fn new(subjects: &[Subject]) -> Self {
        Self { forms: subjects.iter().map(|_| OnceLock::new()).collect(), places: OnceLock::new() }
    }
}

impl Form {
    /// From 0, if the two are parallel or at right angles, to 1.
    pub fn turn(&self, other: &Self) -> f32 {
        (2.0 * (self.direction - other.direction)).sin().abs()
    }
}

impl Crowd<'_> {
    pub fn places(&self) -> &Places {
        self.shapes.places.get_or_init(|| places(&self.subjects, 0..self.subjects.len()))
    }

    pub fn form(&self, at: usize) -> &Form {
        self.shapes.forms[at].get_or_init(|| {
            let object = self.object(at);
            let around = self.places().nearest_neighbor_iter_with_distance_2(self.subjects[at].at.into());
            let (mut walls, mut spacing) = ([None; 4], 0.0);
            let mut free = walls.iter_mut();
            for (other, squared) in around.filter(|(other, _)| other.data as usize != at).take(NEAREST) {
                spacing = squared.sqrt();
                if touch(object, self.object(other.data as usize))
                    && let Some(slot) = free.next()
                {
                    *slot = Some(other.data);
                }
            }
            let (direction, [width, length]) = extents(&object.shape);
            let log = |value: f64| (value + 1.0).ln() as f32;
            let (width, length, spacing, street) = (log(width), log(length), log(spacing), self.street(at));
            Form { area: size(&object.shape), width, length, direction: direction as f32, spacing, street, walls }
        })
    }

    fn street(&self, at: usize) -> u32 {
        let plan = self.scene.plan;
        let street = self.scene.surroundings.street_of(plan, plan[self.subjects[at].event].object);
        street.map_or(0, |street| {
            let place = plan.centres[street.index()];
            let by_name = plan.map[street].name.as_ref().map(|name| FxBuildHasher.hash_one(name));
            by_name.unwrap_or_else(|| FxBuildHasher.hash_one([place.x, place.y].map(f64::to_bits))) as u32 | 1
        })
    }
}

/// The logarithm of an area, or of a line's length.
pub fn size(shape: &Shape) -> f32 {
    let size = match shape {
        Shape::Area(area) => area.unsigned_area(),
        Shape::Line(line) => Euclidean.length(line),
    };
    (size + 1.0).ln() as f32
}

fn touch(one: &Object, other: &Object) -> bool {
    let (Some(a), Some(b)) = (one.shape.area(), other.shape.area()) else { return false };
    let (near, far) = (one.shape.bounds(), other.shape.bounds());
    let apart = |low: Coord, high: Coord| (low.x - high.x).max(low.y - high.y) > WALL_GAP;
    let reaches = |corners: &MultiPolygon, walls: &MultiPolygon| {
        corners
            .exterior_coords_iter()
            .any(|at| walls.lines_iter().any(|wall| squared_distance(at, wall) <= WALL_GAP * WALL_GAP))
    };
    // Terraced houses have few corners, and a cathedral's would take long.
    let is_plain = || a.coords_count() * b.coords_count() < 20_000;
    !apart(near.min(), far.max()) && !apart(far.min(), near.max()) && is_plain() && (reaches(a, b) || reaches(b, a))
}

/// The direction of the longest edge, and the shorter and longer side of the box along it.
fn extents(shape: &Shape) -> (f64, [f64; 2]) {
    let outline = match shape {
        Shape::Area(area) => area.0[0].exterior(),
        Shape::Line(line) => line,
    };
    let edges = outline.lines_iter().map(|edge| edge.delta());
    let along = edges.max_by(|a, b| a.magnitude_squared().total_cmp(&b.magnitude_squared()));
    let along = along.and_then(Vector2DOps::try_normalize).unwrap_or(Coord { x: 1.0, y: 0.0 });
    let [a, b] = [along, along.left()].map(|axis| {
        let reaches = || outline.coords().map(|&at| (at - outline[0]).dot_product(axis));
        reaches().fold(0.0, f64::max) - reaches().fold(0.0, f64::min)
    });
    (along.y.atan2(along.x), [a.min(b), a.max(b)])
}
