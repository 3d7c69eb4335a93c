use geo::{AffineTransform, Coord, Rect, Vector2DOps};

/// A pixel position and the map position that it goes to.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Vertex {
    pub pixel: Coord,
    pub map: Coord,
}

/// A transform that is affine within each triangle. On the scan the triangles do not
/// overlap, and neighbours share whole edges, which is what keeps a warp free of seams.
#[derive(Clone, Debug)]
pub struct Mesh {
    pub vertices: Vec<Vertex>,
    pub triangles: Vec<[usize; 3]>,
}

impl Mesh {
    /// One affine transform over a scan of this `size`.
    pub fn affine(transform: &AffineTransform, size: Coord) -> Self {
        let corners = [(0.0, 0.0), (size.x, 0.0), (size.x, size.y), (0.0, size.y)].map(Coord::from);
        let vertices = corners.map(|pixel| Vertex { pixel, map: transform.apply(pixel) });
        Self { vertices: vertices.into(), triangles: vec![[0, 1, 2], [0, 2, 3]] }
    }

    /// The corners of each triangle.
    pub fn corners(&self) -> impl Iterator<Item = [Vertex; 3]> {
        self.triangles.iter().map(|triangle| triangle.map(|index| self.vertices[index]))
    }

    pub fn map_bounds(&self) -> Rect {
        let extreme = |pick: fn(f64, f64) -> f64| {
            let positions = self.vertices.iter().map(|vertex| vertex.map);
            positions.reduce(|a, b| Coord { x: pick(a.x, b.x), y: pick(a.y, b.y) }).unwrap_or_default()
        };
        Rect::new(extreme(f64::min), extreme(f64::max))
    }

    /// The side of a square as large on the map as the scan's median pixel.
    pub fn pixel_size(&self) -> f64 {
        self.median_stretch().abs().sqrt()
    }

    /// For each triangle, whether it is turned over against most of the scan.
    pub fn folded(&self) -> impl Iterator<Item = bool> {
        let usual = self.median_stretch();
        self.corners().map(areas).map(move |(on_scan, on_map)| on_scan * on_map * usual < 0.0)
    }

    /// The signed map area of a pixel, as the median over the scan.
    fn median_stretch(&self) -> f64 {
        let weighed = self.corners().map(areas).map(|(on_scan, on_map)| (on_map / on_scan, on_scan.abs()));
        let mut stretches: Vec<(f64, f64)> = weighed.collect();
        stretches.sort_by(|a, b| a.0.total_cmp(&b.0));
        let mut to_middle = stretches.iter().map(|(_, area)| area).sum::<f64>() / 2.0;
        let median = stretches.into_iter().find(|(_, area)| {
            to_middle -= area;
            to_middle <= 0.0
        });
        median.map_or(0.0, |(stretch, _)| stretch)
    }
}

/// Twice the signed area of a triangle, on the scan and on the map.
fn areas([a, b, c]: [Vertex; 3]) -> (f64, f64) {
    ((b.pixel - a.pixel).wedge_product(c.pixel - a.pixel), (b.map - a.map).wedge_product(c.map - a.map))
}
