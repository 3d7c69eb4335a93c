//! Raster tables: a picture as tiles, with overviews down to a single tile.
//!
//! The pyramid is walked depth first, so the picture is drawn once and only one branch is in memory.

use rayon::prelude::*;
use rusqlite::{Statement, params};

use super::GeoPackage;
use super::tile::{SIZE, Tile};
use crate::model::{Grid, Picture, Report, Result, Stage};

/// Branches of this many levels, 256 tiles at the foot, are made in parallel and then stored.
const PARALLEL_LEVELS: u32 = 4;

impl GeoPackage {
    pub fn add_picture(&self, table: &str, name: &str, picture: &dyn Picture, report: &Report) -> Result<()> {
        let grid = picture.grid();
        let (columns, rows) = (grid.columns.div_ceil(SIZE), grid.rows.div_ceil(SIZE));
        let finest_zoom = columns.max(rows).next_power_of_two().ilog2();
        self.register(table, "tiles", name, Some(grid.bounds()))?;
        self.create_tile_table(table, grid, finest_zoom)?;

        let stage = report.stage(format!("Warping {name}"), Some((columns * rows) as u64));
        let mut insert = self.database.prepare(&format!("INSERT INTO {table} VALUES (NULL, ?, ?, ?, ?)"))?;
        let pyramid = Pyramid { picture, columns, rows, finest_zoom, stage: &stage };
        pyramid.store(Place { zoom: 0, column: 0, row: 0 }, &mut insert).map(drop)
    }

    fn create_tile_table(&self, table: &str, grid: Grid, finest_zoom: u32) -> Result<()> {
        self.database.execute_batch(&format!(
            "CREATE TABLE {table} (id INTEGER PRIMARY KEY AUTOINCREMENT, zoom_level INTEGER NOT NULL, \
             tile_column INTEGER NOT NULL, tile_row INTEGER NOT NULL, tile_data BLOB NOT NULL, \
             UNIQUE (zoom_level, tile_column, tile_row))"
        ))?;
        let side = (SIZE << finest_zoom) as f64;
        let far_corner = grid.position(side, side);
        self.database.execute(
            "INSERT INTO gpkg_tile_matrix_set VALUES (?, ?, ?, ?, ?, ?)",
            params![table, self.srs_id, grid.origin.x, far_corner.y, far_corner.x, grid.origin.y],
        )?;
        for zoom in 0..=finest_zoom {
            let shrink = f64::from(1 << (finest_zoom - zoom));
            self.database.execute(
                "INSERT INTO gpkg_tile_matrix VALUES (?1, ?2, ?3, ?3, ?4, ?4, ?5, ?6)",
                params![table, zoom, 1 << zoom, SIZE, grid.pixel_width * shrink, grid.pixel_height * shrink],
            )?;
        }
        Ok(())
    }
}

#[derive(Clone, Copy)]
struct Place {
    zoom: u32,
    column: usize,
    row: usize,
}

impl Place {
    fn quarters(self) -> [Self; 4] {
        [0, 1, 2, 3].map(|n| Self { zoom: self.zoom + 1, column: 2 * self.column + n % 2, row: 2 * self.row + n / 2 })
    }
}

/// A tile's pixels, and the compressed form of it and of every tile under it.
#[derive(Default)]
struct Branch {
    top: Option<Tile>,
    encoded: Vec<(Place, Vec<u8>)>,
}

impl Branch {
    fn new(place: Place, top: Option<Tile>, mut encoded: Vec<(Place, Vec<u8>)>) -> Result<Self> {
        if let Some(tile) = &top {
            encoded.push((place, tile.encode()?));
        }
        Ok(Self { top, encoded })
    }
}

struct Pyramid<'a> {
    picture: &'a dyn Picture,
    /// Of tiles at the finest zoom.
    columns: usize,
    rows: usize,
    finest_zoom: u32,
    stage: &'a Stage<'a>,
}

impl Pyramid<'_> {
    /// Stores the tile at `place` and all under it, and returns its pixels.
    fn store(&self, place: Place, insert: &mut Statement) -> Result<Option<Tile>> {
        let branch = if self.finest_zoom - place.zoom <= PARALLEL_LEVELS || !self.covers(place) {
            self.make(place)?
        } else {
            let quarters = place.quarters().into_iter().map(|quarter| self.store(quarter, insert));
            Branch::new(place, Tile::overview(&quarters.collect::<Result<Vec<_>>>()?), Vec::new())?
        };
        for (place, bytes) in &branch.encoded {
            insert.execute(params![place.zoom, place.column, place.row, bytes])?;
        }
        Ok(branch.top)
    }

    fn make(&self, place: Place) -> Result<Branch> {
        if !self.covers(place) {
            return Ok(Branch::default());
        }
        if place.zoom == self.finest_zoom {
            self.stage.advance(1);
            return Branch::new(place, Tile::draw(self.picture, place.column, place.row)?, Vec::new());
        }
        let branches: Vec<_> = place.quarters().into_par_iter().map(|quarter| self.make(quarter)).collect();
        let (mut quarters, mut encoded) = (Vec::new(), Vec::new());
        for branch in branches {
            let branch = branch?;
            quarters.push(branch.top);
            encoded.extend(branch.encoded);
        }
        Branch::new(place, Tile::overview(&quarters), encoded)
    }

    fn covers(&self, place: Place) -> bool {
        let levels = self.finest_zoom - place.zoom;
        (place.column << levels) < self.columns && (place.row << levels) < self.rows
    }
}
