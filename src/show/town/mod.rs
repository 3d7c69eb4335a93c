//! The town in three dimensions, as the web page and the glTF model share it.

mod facade;
mod grid_layer;
mod roof;
mod sort;
mod trees;

use geo::orient::Direction;
use geo::{Area, Coord, CoordsIter, Line, LinesIter, MultiPolygon, Orient, Polygon, TriangulateEarcut};
use rayon::prelude::*;
use rustc_hash::FxHashSet;

use crate::model::{Dated, Scene, noise};
pub use facade::{BAY, Facade, TEXTURE_SIDE};
use roof::Ridge;
use sort::Sort;
pub use sort::height_of;
pub use trees::trees;

/// One block of a building: walls on its rings, and a roof across them.
pub struct Solid {
    /// Its row in the scene.
    pub building: usize,
    pub top: Sheet,
    /// In metres above the ground.
    pub base: f32,
    pub eaves: f32,
    /// Of the ridge above the eaves.
    pub rise: f32,
    pub facade: Facade,
}

/// A polygon as triangles, which run anticlockwise.
pub struct Sheet {
    /// Ring after ring, the outer one anticlockwise, each with its share of the roof's rise.
    pub corners: Vec<(Coord, f32)>,
    pub ring_sizes: Vec<usize>,
    pub triangles: Vec<[usize; 3]>,
}

impl Sheet {
    pub fn flat(polygon: &Polygon) -> Self {
        let polygon = polygon.orient(Direction::Default);
        let (mut corners, mut ring_sizes, mut numbers) = (Vec::new(), Vec::new(), Vec::new());
        if polygon.exterior().0.len() < 4 || polygon.interiors().iter().any(|ring| ring.0.len() < 4) {
            return Self { corners, ring_sizes, triangles: Vec::new() };
        }
        let raw = polygon.earcut_triangulation();
        // The triangulation may or may not count the point that closes a ring.
        let counts_ends = raw.vertices.len() == polygon.coords_count();
        for ring in [polygon.exterior()].into_iter().chain(polygon.interiors()) {
            let (first, size) = (corners.len(), ring.0.len() - 1);
            numbers.extend((first..first + size).chain(counts_ends.then_some(first)));
            corners.extend(ring.0[..size].iter().map(|&at| (at, 0.0)));
            ring_sizes.push(size);
        }
        let turned = |triangle: &[usize; 3]| {
            let [a, b, c] = triangle.map(|number| numbers[number]);
            let (one, other) = (corners[b].0 - corners[a].0, corners[c].0 - corners[a].0);
            if one.x * other.y >= one.y * other.x { [a, b, c] } else { [a, c, b] }
        };
        let triangles = raw.triangle_indices.as_chunks().0.iter().map(turned).collect();
        Self { corners, ring_sizes, triangles }
    }

    /// The numbers of the corners at both ends of each side.
    pub fn sides(&self) -> impl Iterator<Item = [usize; 2]> {
        let firsts = self.ring_sizes.iter().scan(0, |next, &size| Some((std::mem::replace(next, *next + size), size)));
        firsts.flat_map(|(first, size)| (0..size).map(move |at| [first + at, first + (at + 1) % size]))
    }
}

pub fn solids(scene: &Scene) -> Vec<Solid> {
    let key = |side: Line| [side.start.x, side.start.y, side.end.x, side.end.y].map(|it| (it * 5.0).round() as i32);
    let outlines: Vec<_> = scene.buildings.par_iter().map(|it| it.shape.orient(Direction::Default)).collect();
    let sides: FxHashSet<_> = outlines.iter().flat_map(MultiPolygon::lines_iter).map(key).collect();
    // A neighbour's ring runs along the same wall the other way.
    let is_shared = |side: Line| sides.contains(&key(Line::new(side.end, side.start)));
    let shape = |(number, (building, outline)): (usize, (&Dated<MultiPolygon>, &MultiPolygon))| {
        let (sort, height) = (Sort::of(building), height_of(building));
        let solid = |polygon: &Polygon| {
            let ridge = sort.pitch().and_then(|pitch| Ridge::over(polygon, pitch, height, is_shared));
            let (top, rise) =
                ridge.and_then(|it| Some((it.sheet(polygon)?, it.rise))).unwrap_or_else(|| (Sheet::flat(polygon), 0.0));
            let facade = Facade::new(sort.style(), noise(1, polygon.exterior()[0]));
            Solid { building: number, top, base: 0.0, eaves: height - rise, rise, facade }
        };
        outline.iter().filter(|polygon| polygon.unsigned_area() > 0.0).map(solid).collect::<Vec<_>>()
    };
    let all = scene.buildings.par_iter().zip(&outlines).enumerate().flat_map_iter(shape);
    all.filter(|solid| !solid.top.triangles.is_empty()).collect()
}
