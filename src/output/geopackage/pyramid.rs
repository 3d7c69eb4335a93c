//! Raster tables: a picture as tiles, with overviews down to a single tile.

use rusqlite::params;

use super::GeoPackage;
use crate::gis::pyramid::{Pyramid, TILE, Tile, TilePlace};
use crate::gis::{jpeg, png};
use crate::model::{Grid, Picture, Report, Result};

impl GeoPackage {
    pub fn add_picture(&self, table: &str, name: &str, picture: &dyn Picture, report: &Report) -> Result<()> {
        let pyramid = Pyramid::whole(picture);
        self.register(table, "tiles", name, Some(picture.grid().bounds()))?;
        self.create_tile_table(table, picture.grid(), pyramid.top)?;

        let stage = report.stage(format!("Warping {name}"), Some(pyramid.steps()));
        let mut insert = self.database.prepare(&format!("INSERT INTO {table} VALUES (NULL, ?, ?, ?, ?)"))?;
        let encode = |tile: Tile| {
            let may_lose = !picture.has_classes() && tile.iter().all(|pixel| pixel[3] == u8::MAX);
            if may_lose { jpeg(&tile, TILE, TILE) } else { png(&tile, TILE, TILE) }
        };
        let store = |TilePlace { level, column, row }, bytes: Option<Vec<u8>>| {
            if let Some(bytes) = bytes {
                insert.execute(params![pyramid.top - level, column, row, bytes])?;
            }
            Ok(())
        };
        pyramid.walk(encode, store, &stage)
    }

    pub(super) fn create_tiles(&self, table: &str) -> Result<()> {
        Ok(self.database.execute_batch(&format!(
            "CREATE TABLE {table} (id INTEGER PRIMARY KEY AUTOINCREMENT, zoom_level INTEGER NOT NULL, \
             tile_column INTEGER NOT NULL, tile_row INTEGER NOT NULL, tile_data BLOB NOT NULL, \
             UNIQUE (zoom_level, tile_column, tile_row))"
        ))?)
    }

    fn create_tile_table(&self, table: &str, grid: Grid, finest_zoom: u32) -> Result<()> {
        self.create_tiles(table)?;
        let side = (TILE << finest_zoom) as f64;
        let far_corner = grid.position(side, side);
        self.database.execute(
            "INSERT INTO gpkg_tile_matrix_set VALUES (?, ?, ?, ?, ?, ?)",
            params![table, self.srs_id, grid.origin.x, far_corner.y, far_corner.x, grid.origin.y],
        )?;
        for zoom in 0..=finest_zoom {
            let shrink = f64::from(1 << (finest_zoom - zoom));
            self.database.execute(
                "INSERT INTO gpkg_tile_matrix VALUES (?1, ?2, ?3, ?3, ?4, ?4, ?5, ?6)",
                params![table, zoom, 1 << zoom, TILE, grid.pixel_width * shrink, grid.pixel_height * shrink],
            )?;
        }
        Ok(())
    }
}
