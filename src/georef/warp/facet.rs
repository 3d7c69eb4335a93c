//! Cutting a triangle into runs of output pixels.

use std::ops::Range;

use geo::{Coord, Vector2DOps};
use rstar::AABB;

use crate::georef::transform::Vertex;
use crate::model::Grid;

/// A triangle of the mesh, in the columns and rows of the output.
pub struct Facet {
    /// From top to bottom.
    corners: [Coord; 3],
    /// The position on the scan of the top corner, and its change with the output's column and row.
    source: Coord,
    per_column: Coord,
    per_row: Coord,
}

/// A run of output pixels. The centre of the one in column `c` shows the scan at `origin + step * c`.
pub struct Span {
    pub row: usize,
    pub columns: Range<usize>,
    pub origin: Coord,
    pub step: Coord,
}

impl Facet {
    /// `None` if the triangle has no area on the map.
    pub fn new(mut vertices: [Vertex; 3], grid: &Grid) -> Option<Self> {
        vertices.sort_by(|a, b| b.map.y.total_cmp(&a.map.y));
        let corners = vertices.map(|Vertex { map, .. }| Coord {
            x: (map.x - grid.origin.x) / grid.pixel_width,
            y: (grid.origin.y - map.y) / grid.pixel_height,
        });
        let source = vertices[0].pixel;
        let (u, v) = (corners[1] - corners[0], corners[2] - corners[0]);
        let (source_u, source_v) = (vertices[1].pixel - source, vertices[2].pixel - source);
        let area = u.wedge_product(v);
        let per_column = (source_u * v.y - source_v * u.y) / area;
        let per_row = (source_v * u.x - source_u * v.x) / area;
        (per_column.is_finite() && per_row.is_finite()).then_some(Self { corners, source, per_column, per_row })
    }

    pub fn bounds(&self) -> AABB<[f64; 2]> {
        AABB::from_points(&self.corners.map(|corner| [corner.x, corner.y]))
    }

    /// The pixels of a window whose centres lie in the triangle.
    ///
    /// Neighbours compute their shared edge from the same numbers in the same order,
    /// so that a pixel on it goes to exactly one of them.
    pub fn spans(&self, columns: Range<usize>, rows: Range<usize>) -> impl Iterator<Item = Span> {
        let [top, middle, bottom] = self.corners;
        centres_between(top.y, bottom.y, &rows).filter_map(move |row| {
            let y = row as f64 + 0.5;
            let crossing = |from: Coord, to: Coord| from.x + (to.x - from.x) * ((y - from.y) / (to.y - from.y));
            let long = crossing(top, bottom);
            let short = if y < middle.y { crossing(top, middle) } else { crossing(middle, bottom) };
            let columns = centres_between(long.min(short), long.max(short), &columns);
            let origin = self.source + self.per_row * (y - top.y) + self.per_column * (0.5 - top.x);
            (!columns.is_empty()).then_some(Span { row, columns, origin, step: self.per_column })
        })
    }
}

/// Those of the pixels `within` whose centres lie in `from..to`.
fn centres_between(from: f64, to: f64, within: &Range<usize>) -> Range<usize> {
    let first_from = |position: f64| (position - 0.5).ceil() as usize;
    first_from(from).max(within.start)..first_from(to).min(within.end)
}
