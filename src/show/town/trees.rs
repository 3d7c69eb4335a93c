//! Trees in woods and parks, each with the years in which nothing is in its way.

use std::ops::Range;

use geo::indexed::IntervalTreeMultiPolygon;
use geo::{Area, BoundingRect, Contains, Coord, Distance, Euclidean, Point};
use rayon::prelude::*;
use rstar::primitives::{GeomWithData, Rectangle};
use rstar::{AABB, RTree};

use crate::model::{Cover, LandUsePatch, Scene, Year, noise};

const MOST_TREES: f64 = 120_000.0;
const CLOSEST: f64 = 8.0;
const CLEARANCE: f64 = 4.0;

pub struct Tree {
    pub at: Coord,
    pub years: Range<Year>,
}

/// With the metres between them in a wood, which grow with the area of the woods.
pub fn trees(scene: &Scene) -> (Vec<Tree>, f64) {
    let density = |patch: &LandUsePatch| match Cover::of(&patch.class) {
        Cover::Wood => 1.0,
        Cover::Park => 0.25,
        _ => 0.0,
    };
    let green: Vec<_> = scene.land_use.iter().map(|it| (it, density(it))).filter(|it| it.1 > 0.0).collect();
    let spacing = (green.iter().map(|(patch, density)| patch.area.unsigned_area() * density).sum::<f64>() / MOST_TREES)
        .sqrt()
        .max(CLOSEST);
    // One lattice for all patches, so that a tree stays where it is from one patch's years to the next.
    let place = |(column, row): (i64, i64)| {
        let cell = Coord { x: column as f64, y: row as f64 };
        (cell + Coord { x: noise(1, cell), y: noise(2, cell) }) * spacing
    };
    let plant = |&(patch, density): &(&LandUsePatch, f64)| {
        let Some(bounds) = patch.area.bounding_rect() else { return Vec::new() };
        let (area, span) = (IntervalTreeMultiPolygon::new(&patch.area), |from: f64, to: f64| {
            (from / spacing).floor() as i64..=(to / spacing) as i64
        });
        let cells = span(bounds.min().y, bounds.max().y)
            .flat_map(|row| span(bounds.min().x, bounds.max().x).map(move |column| (column, row)));
        let grows = |&cell: &(i64, i64)| noise(3, place(cell)) < density && area.contains(&place(cell));
        cells.filter(grows).map(|cell| (cell, patch.years())).collect()
    };
    let mut planted: Vec<_> = green.par_iter().flat_map_iter(plant).collect();
    planted.sort_unstable_by_key(|((column, row), years)| (*row, *column, years.start, years.end));
    planted.dedup_by(|(cell, later), (earlier_cell, earlier)| {
        let follows = cell == earlier_cell && later.start <= earlier.end;
        earlier.end = if follows { earlier.end.max(later.end) } else { earlier.end };
        follows
    });
    if planted.is_empty() {
        return (Vec::new(), spacing);
    }

    let lines: Vec<_> = scene.streets.iter().chain(&scene.railways).filter(|line| line.level >= 0).collect();
    let boxes = scene
        .buildings
        .iter()
        .map(|it| it.shape.bounding_rect())
        .chain(lines.iter().map(|it| it.shape.bounding_rect()));
    let entry = |(number, bounds): (usize, Option<geo::Rect>)| {
        Some(GeomWithData::new(Rectangle::from_corners(bounds?.min(), bounds?.max()), number))
    };
    let obstacles = RTree::bulk_load(boxes.enumerate().filter_map(entry).collect());
    let clear = |(cell, years): ((i64, i64), Range<Year>)| {
        let (at, reach) = (place(cell), Coord { x: 3.0 * CLEARANCE, y: 3.0 * CLEARANCE });
        let near = obstacles.locate_in_envelope_intersecting(AABB::from_corners(at - reach, at + reach));
        let taken = near.filter_map(|entry| match scene.buildings.get(entry.data) {
            Some(building) => (Euclidean.distance(&Point(at), &building.shape) < CLEARANCE).then(|| building.years()),
            None => Some(lines[entry.data - scene.buildings.len()])
                .filter(|line| {
                    Euclidean.distance(&Point(at), &line.shape) < CLEARANCE + line.street_rank().width() / 2.0
                })
                .map(|line| line.years()),
        });
        let free = taken.fold(vec![years], |free, taken| {
            let sides =
                free.into_iter().flat_map(|it| [it.start..it.end.min(taken.start), it.start.max(taken.end)..it.end]);
            sides.filter(|years| !years.is_empty()).collect()
        });
        free.into_iter().map(move |years| Tree { at, years })
    };
    (planted.into_par_iter().flat_map_iter(clear).collect(), spacing)
}
