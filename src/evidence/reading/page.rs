//! The warped scan in memory. Positions in this module are in its pixels, with rows downward.

use geo::{Coord, LineString, Vector2DOps};

use crate::georef::{Georeference, Target, WarpedScan};
use crate::gis::pyramid::{Pyramid, TILE, TilePlace};
use crate::gis::{Crs, Projection};
use crate::model::{Grid, Report, Result};

/// Finer pixels than this, in metres, show nothing more of which houses stand.
const FINEST: f64 = 0.7;
const MOST_PIXELS: f64 = 60e6;
const LATTICE: usize = 65;

pub struct Page {
    pub grid: Grid,
    pub pixels: Vec<[u8; 4]>,
    /// Where a regular lattice on the scan has come to lie, row by row.
    lattice: Vec<Coord>,
    pub control_points: LineString,
    /// Whether the user has cut off what is not map.
    pub has_mask: bool,
}

impl Page {
    pub fn warp(georeference: &Georeference, crs: &Crs, report: &Report) -> Result<Self> {
        let (mut scan, mut layout) = georeference.lay(Target { crs, resolution: None })?;
        let (own, has_mask) = (layout.grid.pixel_height, scan.mask.is_some());
        let wanted = FINEST.max(own * (layout.grid.pixel_count() as f64 / MOST_PIXELS).sqrt());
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
        let mut page = Self { grid, pixels, lattice: Vec::new(), control_points: LineString(Vec::new()), has_mask };
        let node = |at: usize| {
            let share = Coord { x: (at % LATTICE) as f64, y: (at / LATTICE) as f64 } / (LATTICE - 1) as f64;
            Ok(page.pixel(projection.point(georeference.at_share(share))?))
        };
        page.lattice = (0..LATTICE * LATTICE).map(node).collect::<Result<_>>()?;
        let used = georeference.accuracy().points.iter().filter(|point| !point.is_dropped);
        page.control_points =
            used.map(|point| Ok(page.pixel(projection.point(point.map.into())?))).collect::<Result<_>>()?;
        Ok(page)
    }

    pub fn pixel(&self, map: Coord) -> Coord {
        Coord { x: map.x - self.grid.origin.x, y: self.grid.origin.y - map.y } / self.grid.pixel_height
    }

    pub fn map(&self, pixel: Coord) -> Coord {
        self.grid.position(pixel.x, pixel.y)
    }

    pub fn pixels_in(&self, metres: f64) -> f64 {
        metres / self.grid.pixel_height
    }

    pub fn size(&self) -> Coord {
        Coord { x: self.grid.columns as f64, y: self.grid.rows as f64 }
    }

    /// The place at these shares of the scan's own width and height.
    pub fn at_share(&self, share: Coord) -> Coord {
        let [(column, x), (row, y)] = [share.x, share.y].map(|share| {
            let steps = share * (LATTICE - 1) as f64;
            let whole = (steps as usize).min(LATTICE - 2);
            (whole, steps - whole as f64)
        });
        let along = |first: usize| self.lattice[first] * (1.0 - x) + self.lattice[first + 1] * x;
        along(row * LATTICE + column) * (1.0 - y) + along((row + 1) * LATTICE + column) * y
    }

    pub fn diagonal(&self) -> f64 {
        (self.lattice[LATTICE * LATTICE - 1] - self.lattice[0]).magnitude()
    }

    pub fn index(&self, at: Coord) -> Option<usize> {
        let (column, row) = (at.x as usize, at.y as usize);
        (at.x >= 0.0 && at.y >= 0.0 && column < self.grid.columns && row < self.grid.rows)
            .then(|| row * self.grid.columns + column)
    }

    pub fn shows(&self, at: Coord) -> bool {
        self.index(at).is_some_and(|index| self.pixels[index][3] > 127)
    }

    /// Lightness, red against green, and yellow against blue. Off the sheet is pale paper.
    pub fn colour(&self, at: Coord) -> [f32; 3] {
        let (corner, columns) = (at - Coord { x: 0.5, y: 0.5 }, self.grid.columns);
        let square = self.index(corner).and_then(|index| self.pixels.get(index..index + columns + 2));
        let Some(square) = square.filter(|square| square[0][3] > 0 && square[columns + 1][3] > 0) else {
            return [0.9, 0.0, 0.0];
        };
        let (right, down) =
            ((corner.x - f64::from(corner.x as u32)) as f32, (corner.y - f64::from(corner.y as u32)) as f32);
        let [red, green, blue] = [0, 1, 2].map(|band| {
            let line = |first: usize| {
                f32::from(square[first][band]) * (1.0 - right) + f32::from(square[first + 1][band]) * right
            };
            (line(0) * (1.0 - down) + line(columns) * down) / 255.0
        });
        [(red + green + blue) / 3.0, red - green, (red + green) / 2.0 - blue]
    }
}

/// How much two colours differ.
pub fn contrast(a: [f32; 3], b: [f32; 3]) -> f32 {
    (a[0] - b[0]).abs() + 0.5 * ((a[1] - b[1]).abs() + (a[2] - b[2]).abs())
}
