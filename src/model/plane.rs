//! Plane geometry for inner loops, where the general routines spend most of their time on square roots.

use geo::{Coord, Line, Vector2DOps};

pub fn squared_distance(point: Coord, line: Line) -> f64 {
    let (along, offset) = (line.delta(), point - line.start);
    let share = offset.dot_product(along) / along.magnitude_squared().max(f64::MIN_POSITIVE);
    (offset - along * share.clamp(0.0, 1.0)).magnitude_squared()
}
