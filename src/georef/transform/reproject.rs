//! Carrying a mesh into another CRS, where its straight edges would be curves.

use geo::Vector2DOps;
use rustc_hash::FxHashMap;

use super::{Mesh, Vertex};
use crate::gis::Projection;
use crate::model::{Error, Result};

/// How far, in pixels, the middle of an edge may lie from its true position.
const TOLERANCE: f64 = 0.05;
/// Where a projection jumps, as at the edge of a datum grid, no amount of halving is enough.
const MOST_ROUNDS: usize = 12;
const MOST_TRIANGLES: usize = 1 << 20;

/// The vertex in the middle of each edge that has been looked at, if it needs one.
type Middles = FxHashMap<[usize; 2], Option<usize>>;

impl Mesh {
    /// This mesh with its map positions projected, and its edges halved until they follow the projection.
    pub fn reprojected(mut self, projection: &Projection) -> Result<Self> {
        if projection.is_identity() {
            return Ok(self);
        }
        let mut unprojected: Vec<_> = self.vertices.iter().map(|vertex| vertex.map).collect();
        for vertex in &mut self.vertices {
            vertex.map = projection.point(vertex.map)?;
        }
        let tolerance = TOLERANCE * self.pixel_size();
        let mut middles = Middles::default();
        for _ in 0..MOST_ROUNDS {
            let vertices_before = self.vertices.len();
            for edge @ [a, b] in self.triangles.iter().flat_map(|&[a, b, c]| [edge(a, b), edge(b, c), edge(c, a)]) {
                if middles.contains_key(&edge) {
                    continue;
                }
                let (from, to) = (self.vertices[a], self.vertices[b]);
                let middle = (unprojected[a] + unprojected[b]) / 2.0;
                let map = projection.point(middle)?;
                let bends = (map - (from.map + to.map) / 2.0).magnitude() > tolerance;
                middles.insert(edge, bends.then_some(self.vertices.len()));
                if bends {
                    self.vertices.push(Vertex { pixel: (from.pixel + to.pixel) / 2.0, map });
                    unprojected.push(middle);
                }
            }
            if self.vertices.len() == vertices_before {
                break;
            }
            for triangle in std::mem::take(&mut self.triangles) {
                self.push_split(triangle, &middles);
            }
            if self.triangles.len() > MOST_TRIANGLES {
                return Err(Error::new("the map bends too much in the CRS of the output")
                    .remedy("Check the map's CRS, or cut the scan down to the town."));
            }
        }
        Ok(self)
    }

    /// Adds a triangle, cut at the middles of its edges. The longest goes first, to avoid slivers.
    fn push_split(&mut self, [a, b, c]: [usize; 3], middles: &Middles) {
        let length = |a: usize, b: usize| (self.vertices[a].pixel - self.vertices[b].pixel).magnitude_squared();
        let cuts = [[a, b, c], [b, c, a], [c, a, b]].into_iter().filter_map(|corners @ [a, b, _]| {
            middles.get(&edge(a, b)).copied().flatten().map(|middle| (length(a, b), corners, middle))
        });
        match cuts.max_by(|one, other| one.0.total_cmp(&other.0)) {
            Some((_, [a, b, c], middle)) => {
                self.push_split([a, middle, c], middles);
                self.push_split([middle, b, c], middles);
            }
            None => self.triangles.push([a, b, c]),
        }
    }
}

fn edge(a: usize, b: usize) -> [usize; 2] {
    [a.min(b), a.max(b)]
}
