use super::{Grid, Result};

/// A picture that lies on the map and is made piece by piece, so that its size does not matter.
pub trait Picture: Sync {
    fn grid(&self) -> Grid;

    /// Fills `rgba` with the square of `size` pixels whose top-left pixel is
    /// (`column`, `row`). Alpha is not premultiplied, and is zero off the picture and beyond the grid.
    fn draw(&self, column: usize, row: usize, size: usize, rgba: &mut [[u8; 4]]) -> Result<()>;
}
