//! GDAL's list of points in a VRT or `.aux.xml` file, and the one that ArcGIS writes to `.aux.xml`.

use std::path::Path;

use geo::Coord;
use roxmltree::{Document, Node};

use super::{Axes, ControlPoint, ControlPoints, coordinate};
use crate::gis::Crs;
use crate::model::{Error, Result};

pub fn parse(path: &Path, text: &str) -> Result<ControlPoints> {
    let document = Document::parse(text.trim_start()).map_err(|cause| {
        Error::new(format!("this is not well-formed XML ({cause})")).remedy("Save the control points again.")
    })?;
    let empty_lines = text[..text.len() - text.trim_start().len()].matches('\n').count();
    let row = |node: Node| empty_lines + document.text_pos_at(node.range().start).row as usize;
    match (find(document.root(), "GCPList"), find(document.root(), "SourceGCPs").and_then(|it| it.parent())) {
        (Some(list), _) => gdal(path, list, row),
        (None, Some(transform)) => arcgis(path, transform, row),
        (None, None) => Err(Error::new("it holds no control points").remedy("Name the file that holds them.")),
    }
}

fn find<'a>(within: Node<'a, 'a>, name: &str) -> Option<Node<'a, 'a>> {
    within.descendants().find(|node| node.has_tag_name(name))
}

fn gdal(path: &Path, list: Node, row: impl Fn(Node) -> usize) -> Result<ControlPoints> {
    let crs = list.attribute("Projection").filter(|crs| !crs.trim().is_empty());
    // The mapping says which of the CRS's own axes comes first. Without one, east does.
    let is_swapped = list.attribute("dataAxisToSRSAxisMapping").is_some_and(|mapping| {
        crs.and_then(|crs| Crs::parse(crs).ok()).is_some_and(|crs| crs.is_north_first() != mapping.starts_with('2'))
    });
    let point = |node: Node| {
        let names = if is_swapped { ["Pixel", "Line", "Y", "X"] } else { ["Pixel", "Line", "X", "Y"] };
        let row = row(node);
        let [column, line, x, y] = names.map(|name| coordinate(node.attribute(name).unwrap_or_default(), row));
        Ok(ControlPoint { pixel: (column?, line?).into(), map: (x?, y?).into(), row })
    };
    let points: Vec<_> = list.children().filter(|node| node.has_tag_name("GCP")).map(point).collect::<Result<_>>()?;
    let crs = crs.map(str::to_owned);
    Ok(if points.is_sorted_by(|a, b| a.row < b.row) {
        ControlPoints::new(path, points, crs, Axes::Stored)
    } else {
        ControlPoints::numbered(path, points.iter().map(|point| (point.pixel, point.map)), crs, Axes::Stored)
    })
}

fn arcgis(path: &Path, transform: Node, row: impl Fn(Node) -> usize) -> Result<ControlPoints> {
    let numbers = |name: &str| -> Result<Vec<f64>> {
        let nodes = find(transform, name).into_iter().flat_map(|list| list.children().filter(Node::is_element));
        nodes.map(|node| coordinate(node.text().unwrap_or_default(), row(node))).collect()
    };
    let (sources, targets) = (numbers("SourceGCPs")?, numbers("TargetGCPs")?);
    if sources.len() != targets.len() || sources.len() % 2 == 1 {
        return Err(Error::new(format!("it has {} source and {} target numbers", sources.len(), targets.len()))
            .remedy("Save the control points again."));
    }
    let positions =
        |numbers: &[f64]| numbers.as_chunks::<2>().0.iter().map(|&pair| Coord::from(pair)).collect::<Vec<_>>();
    let text = |name: &str| find(transform, name)?.text();
    let code = ["LatestWKID", "WKID"].into_iter().filter_map(text).find(|code| Crs::parse(code).is_ok());
    let pairs = positions(&sources).into_iter().zip(positions(&targets));
    Ok(ControlPoints::numbered(path, pairs, code.or_else(|| text("WKT")).map(str::to_owned), Axes::CanvasOrInches))
}
