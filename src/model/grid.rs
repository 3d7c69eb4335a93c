use geo::{Coord, Rect};

/// A north-up lattice of pixels, which need not be square.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Grid {
    /// The top-left corner of the top-left pixel.
    pub origin: Coord,
    /// Positive, in the units of the CRS.
    pub pixel_width: f64,
    /// Positive, although rows run southward.
    pub pixel_height: f64,
    pub columns: usize,
    pub rows: usize,
}

impl Grid {
    /// Covers `bounds` with square pixels of this `size`.
    pub fn over(bounds: Rect, size: f64) -> Self {
        let [columns, rows] = [bounds.width(), bounds.height()].map(|side| ((side / size).ceil() as usize).max(1));
        Self {
            origin: Coord { x: bounds.min().x, y: bounds.max().y },
            pixel_width: size,
            pixel_height: size,
            columns,
            rows,
        }
    }

    pub fn centre_of(&self, index: usize) -> Coord {
        self.position((index % self.columns) as f64 + 0.5, (index / self.columns) as f64 + 0.5)
    }

    pub fn pixel_count(&self) -> usize {
        self.columns * self.rows
    }

    /// The map position of a pixel position. The first pixel's centre is at (0.5, 0.5).
    pub fn position(&self, column: f64, row: f64) -> Coord {
        Coord { x: self.origin.x + column * self.pixel_width, y: self.origin.y - row * self.pixel_height }
    }

    /// The row-major index of the pixel that holds `point`.
    pub fn index_at(&self, point: Coord) -> Option<usize> {
        let column = (point.x - self.origin.x) / self.pixel_width;
        let row = (self.origin.y - point.y) / self.pixel_height;
        let inside = (0.0..self.columns as f64).contains(&column) && (0.0..self.rows as f64).contains(&row);
        inside.then(|| row as usize * self.columns + column as usize)
    }

    pub fn bounds(&self) -> Rect {
        Rect::new(self.origin, self.position(self.columns as f64, self.rows as f64))
    }

    /// The six numbers by which GDAL places a raster.
    pub fn geo_transform(&self) -> [f64; 6] {
        [self.origin.x, self.pixel_width, 0.0, self.origin.y, 0.0, -self.pixel_height]
    }
}

/// A number for each pixel of a grid, such as the height of the ground.
#[derive(Clone, Debug, PartialEq)]
pub struct Surface {
    pub grid: Grid,
    pub values: Vec<f32>,
}

impl Surface {
    /// Blended between the pixels' centres. Beyond the edge it stays level.
    pub fn at(&self, point: Coord) -> f32 {
        let Grid { origin, pixel_width, pixel_height, columns, rows } = self.grid;
        let between = |pixels: f64, count: usize| {
            let place = (pixels - 0.5).clamp(0.0, (count - 1) as f64);
            (place as usize, (place as usize + 1).min(count - 1), place.fract() as f32)
        };
        let (left, right, east) = between((point.x - origin.x) / pixel_width, columns);
        let (top, bottom, south) = between((origin.y - point.y) / pixel_height, rows);
        let along =
            |row: usize| self.values[row * columns + left] * (1.0 - east) + self.values[row * columns + right] * east;
        along(top) * (1.0 - south) + along(bottom) * south
    }
}
