use geo::{AffineTransform, Coord};

/// The affine transform that carries the first of each pair to the second with the least
/// squared error. It is exact for three pairs, and `None` if the first lie in one line.
pub fn fit_affine(pairs: impl Iterator<Item = (Coord, Coord)> + Clone) -> Option<AffineTransform> {
    let count = pairs.clone().count() as f64;
    let (from_sum, to_sum) =
        pairs.clone().fold((Coord::zero(), Coord::zero()), |(a, b), (from, to)| (a + from, b + to));
    let (from_mean, to_mean) = (from_sum / count, to_sum / count);
    // Map positions run to millions, so the sums are taken about the means.
    let centred = pairs.map(|(from, to)| (from - from_mean, to - to_mean));
    let (mut xx, mut xy, mut yy, mut by_x, mut by_y) = (0.0, 0.0, 0.0, Coord::zero(), Coord::zero());
    for (from, to) in centred {
        xx += from.x * from.x;
        xy += from.x * from.y;
        yy += from.y * from.y;
        by_x = by_x + to * from.x;
        by_y = by_y + to * from.y;
    }
    let determinant: f64 = xx * yy - xy * xy;
    let per_x = (by_x * yy - by_y * xy) / determinant;
    let per_y = (by_y * xx - by_x * xy) / determinant;
    let shift = to_mean - per_x * from_mean.x - per_y * from_mean.y;
    (determinant > 0.0).then(|| AffineTransform::new(per_x.x, per_y.x, shift.x, per_x.y, per_y.y, shift.y))
}
