//! Warps a scan into memory.

use geo::Coord;

use super::page::{LATTICE, Page};
use crate::georef::{Georeference, Target, WarpedScan};
use crate::gis::pyramid::{Pyramid, TILE, TilePlace};
use crate::gis::{Crs, Projection};
use crate::model::{Report, Result};

const MOST_PIXELS: f64 = 60e6;

impl Page {
    /// Its pixels are no finer than about `finest` metres.
    pub fn warp(georeference: &Georeference, crs: &Crs, finest: f64, report: &Report) -> Result<Self> {
        let (mut scan, mut layout) = georeference.lay(Target { crs, resolution: None })?;
        let own = layout.grid.pixel_height;
        let wanted = finest.max(own * (layout.grid.pixel_count() as f64 / MOST_PIXELS).sqrt());
        if wanted > 1.2 * own {
            (scan, layout) = georeference.lay(Target { crs, resolution: Some(wanted) })?;
        }
        let (grid, picture) = (layout.grid, WarpedScan::new(scan, layout, false)?);
        let (pyramid, mut pixels) = (Pyramid { picture: &picture, top: 0 }, vec![[0; 4]; grid.pixel_count()]);
        let store = |place: TilePlace, tile: Option<Vec<[u8; 4]>>| {
            let (left, width) = (place.column * TILE, TILE.min(grid.columns - place.column * TILE));
            let lines =
                pixels.chunks_mut(grid.columns).skip(place.row * TILE).zip(tile.iter().flat_map(|it| it.chunks(TILE)));
            lines.for_each(|(to, from)| to[left..][..width].copy_from_slice(&from[..width]));
            Ok(())
        };
        pyramid.walk(Ok, store, &report.stage("Warping", Some(pyramid.steps())))?;

        let projection = Projection::new(georeference.crs(), crs)?;
        let mut page = Self { grid, pixels, lattice: Vec::new() };
        let node = |at: usize| {
            let share = Coord { x: (at % LATTICE) as f64, y: (at / LATTICE) as f64 } / (LATTICE - 1) as f64;
            Ok(page.pixel(projection.point(georeference.at_share(share))?))
        };
        page.lattice = (0..LATTICE * LATTICE).map(node).collect::<Result<_>>()?;
        Ok(page)
    }
}
