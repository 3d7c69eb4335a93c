use super::Mesh;
use crate::georef::points::{ControlPoints, name_rows};
use crate::model::Error;

/// Names the control points that are corners of a folded triangle, if there are any.
pub fn fold_warning(mesh: &Mesh, points: &ControlPoints) -> Option<Error> {
    let folded: Vec<_> = mesh.corners().zip(mesh.folded()).filter_map(|(it, folded)| folded.then_some(it)).collect();
    let is_corner = |pixel| folded.iter().flatten().any(|corner| corner.pixel == pixel);
    let corners: Vec<_> = points.points.iter().filter(|point| is_corner(point.pixel)).collect();
    (!corners.is_empty()).then(|| {
        Error::new(format!("the map folds over itself in {} of {} triangles", folded.len(), mesh.triangles.len()))
            .in_file(&points.file)
            .at(name_rows(corners))
            .remedy("Part of the scan is hidden there. Check these points.")
    })
}
