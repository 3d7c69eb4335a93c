//! Transforms from pixel positions to map positions. Each reaches the warp as a [`Mesh`].

mod affine;
mod delaunay;
mod folds;
mod mesh;
mod reproject;

pub use delaunay::delaunay;
pub use folds::fold_warning;
pub use mesh::{Mesh, Vertex};
