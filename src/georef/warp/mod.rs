//! Resampling a scan through a mesh, tile by tile.

mod facet;
mod sampler;

use geo::{Coord, Vector2DOps};
use rstar::primitives::{GeomWithData, Rectangle};
use rstar::{AABB, RTree};

use super::transform::Mesh;
use crate::gis::{BlockCache, Scan};
use crate::model::{Error, Grid, Picture, Result};
use facet::Facet;
use sampler::Sampler;

/// The decoded pixels that one scan may keep in memory.
const CACHE_BYTES: usize = 256 << 20;

/// A scan as it lies on the map. A pixel does not depend on the tile or the thread that draws it.
/// Decoded pixels are kept until this is dropped.
pub struct WarpedScan {
    grid: Grid,
    /// In the order of drawing: folded ones first, so that mirror writing is covered.
    facets: Vec<Facet>,
    index: RTree<GeomWithData<Rectangle<[f64; 2]>, usize>>,
    blocks: BlockCache,
}

impl WarpedScan {
    pub(super) fn new(scan: Scan, mesh: &Mesh) -> Result<Self> {
        let grid = grid_around(mesh, scan.size())?;
        let mut triangles: Vec<_> = mesh.corners().zip(mesh.folded()).collect();
        triangles.sort_by_key(|&(_, folded)| !folded);
        let facets: Vec<_> = triangles.into_iter().filter_map(|(corners, _)| Facet::new(corners, &grid)).collect();
        let boxes = facets.iter().enumerate().map(|(at, facet)| GeomWithData::new(facet.bounds().into(), at));
        let index = RTree::bulk_load(boxes.collect());
        Ok(Self { grid, facets, index, blocks: BlockCache::new(scan, CACHE_BYTES) })
    }
}

impl Picture for WarpedScan {
    fn grid(&self) -> Grid {
        self.grid
    }

    fn draw(&self, column: usize, row: usize, size: usize, rgba: &mut [[u8; 4]]) -> Result<()> {
        rgba.fill([0; 4]);
        let columns = column..self.grid.columns.min(column + size);
        let rows = row..self.grid.rows.min(row + size);
        let tile = AABB::from_corners([column as f64, row as f64], [(column + size) as f64, (row + size) as f64]);
        let mut touched: Vec<usize> = self.index.locate_in_envelope_intersecting(tile).map(|it| it.data).collect();
        touched.sort_unstable();
        let mut sampler = Sampler::new(&self.blocks);
        for facet in touched.into_iter().map(|at| &self.facets[at]) {
            for span in facet.spans(columns.clone(), rows.clone()) {
                let line = &mut rgba[(span.row - row) * size..];
                sampler.draw(&span, &mut line[span.columns.start - column..span.columns.end - column])?;
            }
        }
        Ok(())
    }
}

/// The grid of square pixels that holds the mesh at the scan's own resolution.
fn grid_around(mesh: &Mesh, scan_size: Coord) -> Result<Grid> {
    /// How many times its own diagonal a warped scan may span.
    const MOST_STRETCH: f64 = 6.0;
    /// Rounding must not add a column to a scan that already lies on a grid.
    const SLACK: f64 = 1e-4;
    let (bounds, pixel) = (mesh.map_bounds(), mesh.pixel_size());
    let [columns, rows] = [bounds.width(), bounds.height()].map(|side| (side / pixel - SLACK).ceil());
    let plausible = 1.0..=MOST_STRETCH * scan_size.magnitude();
    if !(plausible.contains(&columns) && plausible.contains(&rows)) {
        return Err(Error::new(format!(
            "the scan of {} by {} pixels would be stretched to {columns} by {rows}",
            scan_size.x, scan_size.y
        ))
        .remedy("Check the CRS, and look for a mistyped map position."));
    }
    let origin = Coord { x: bounds.min().x, y: bounds.max().y };
    Ok(Grid { origin, pixel_width: pixel, pixel_height: pixel, columns: columns as usize, rows: rows as usize })
}
