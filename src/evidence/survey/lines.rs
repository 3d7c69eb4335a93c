//! Which pieces of a network a tracing follows, and where it leaves them.
//!
//! A tracing is cut differently from today's map, so both are compared step by
//! step: a step follows a line that is near it and runs the same way.

use geo::{
    Closest, ClosestPoint, Coord, Densify, Distance, Euclidean, Length, Line, LineString, Simplify, Vector2DOps,
};
use rayon::prelude::*;
use rstar::RTree;
use rstar::primitives::GeomWithData;

use super::Matches;
use crate::model::{CityMap, Kind, ObjectId, Shape};

/// How far a tracing may be off by default, in metres.
pub const TOLERANCE: f64 = 8.0;
/// The length of a step, in metres.
const STEP: f64 = 4.0;
/// The cosine of the widest angle, 40°, at which two lines run the same way.
const SAME_WAY: f64 = 0.77;
/// A stretch off the network is a lost line if it is this many tolerances long.
const SHORTEST_LOST: f64 = 2.5;

/// Segments, each with the position of its line.
struct Segments {
    tree: RTree<GeomWithData<Line, usize>>,
    tolerance: f64,
}

impl Segments {
    fn new<'a>(lines: impl Iterator<Item = (usize, &'a LineString)>, tolerance: f64) -> Self {
        let segments =
            lines.flat_map(|(owner, line)| line.lines().map(move |segment| GeomWithData::new(segment, owner)));
        Self { tree: RTree::bulk_load(segments.collect()), tolerance }
    }

    /// The line that `step` follows.
    fn followed_by(&self, step: Line) -> Option<usize> {
        let middle = step.start + step.delta() / 2.0;
        let runs_along = |other: &Line| {
            step.delta().dot_product(other.delta()).abs()
                >= SAME_WAY * step.delta().magnitude() * other.delta().magnitude()
        };
        let around = self.tree.nearest_neighbor_iter_with_distance_2(middle.into());
        let mut near = around.take_while(|&(_, squared)| squared <= self.tolerance.powi(2));
        near.find(|(segment, _)| runs_along(segment.geom())).map(|(segment, _)| segment.data)
    }
}

/// Where a lost line ends on a line of the map, that line gains a vertex there, which joins the two.
pub fn matches(traced: &[Vec<LineString>], map: &mut CityMap, kind: Kind, tolerance: f64) -> Matches {
    let traced_lines = || traced.iter().enumerate().flat_map(|(n, lines)| lines.iter().map(move |line| (n, line)));
    let pieces: Vec<_> =
        map.of_kind(kind).filter_map(|(id, object)| Some((id.index(), object.shape.line()?))).collect();
    let (tracing, network) =
        (Segments::new(traced_lines(), tolerance), Segments::new(pieces.iter().copied(), tolerance));

    let drawn =
        pieces.par_iter().filter_map(|&(piece, line)| Some((tracing_of(line, &tracing)?, ObjectId::new(piece))));
    let drawn = drawn.collect();
    let strays = traced_lines().flat_map(|(n, line)| strays(line, &network).into_iter().map(move |line| (n, line)));
    let mut lost: Vec<_> = strays.collect();
    join_ends(&mut lost, map, &network);
    Matches { drawn, lost: lost.into_iter().map(|(position, line)| (position, Shape::Line(line))).collect() }
}

/// The traced line halfway along `piece`, if more than half of the piece is traced.
fn tracing_of(piece: &LineString, tracing: &Segments) -> Option<usize> {
    let steps = Euclidean.densify(piece, STEP);
    let followed: Vec<_> =
        steps.lines().filter_map(|step| Some((tracing.followed_by(step)?, Euclidean.length(&step)))).collect();
    let length: f64 = followed.iter().map(|&(_, length)| length).sum();
    (length > 0.5 * Euclidean.length(piece)).then(|| followed[followed.len() / 2].0)
}

/// The stretches of a traced line that follow nothing in the network.
fn strays(line: &LineString, network: &Segments) -> Vec<LineString> {
    let steps: Vec<_> =
        Euclidean.densify(line, STEP).lines().map(|step| (step, network.followed_by(step).is_none())).collect();
    let stretches = steps.chunk_by(|a, b| a.1 == b.1).filter(|stretch| stretch[0].1);
    let lines = stretches.map(|stretch| {
        let points = [stretch[0].0.start].into_iter().chain(stretch.iter().map(|(step, _)| step.end));
        (stretch.len() == steps.len(), points.collect::<LineString>().simplify(1e-3))
    });
    let kept =
        lines.filter(|(is_whole, line)| *is_whole || Euclidean.length(line) >= SHORTEST_LOST * network.tolerance);
    kept.map(|(_, line)| line).collect()
}

/// Extends each end of a lost line to the network, or else to another lost line, where one is near.
fn join_ends(lost: &mut [(usize, LineString)], map: &mut CityMap, network: &Segments) {
    let reach = 1.5 * network.tolerance;
    let others = Segments::new(lost.iter().map(|(_, line)| line).enumerate(), network.tolerance);
    for own in 0..lost.len() {
        for _ in ["end", "start"] {
            let end = lost[own].1[lost[own].1.0.len() - 1];
            let nearest = |segments: &Segments, except: Option<usize>| {
                let around = segments.tree.nearest_neighbor_iter_with_distance_2(end.into());
                let near = around.take_while(|&(_, squared)| squared <= reach * reach).map(|(segment, _)| segment.data);
                near.into_iter().find(|&line| Some(line) != except)
            };
            let joint = match (nearest(network, None), nearest(&others, Some(own))) {
                (Some(piece), _) => match &mut map.objects[piece].shape {
                    Shape::Line(line) => vertex_near(line, end),
                    Shape::Area(_) => None,
                },
                (None, Some(other)) => vertex_near(&mut lost[other].1, end),
                (None, None) => None,
            };
            let points = &mut lost[own].1.0;
            if let Some(joint) = joint.filter(|&joint| joint != end) {
                // A tracing that overshoots is cut back rather than folded over.
                let before = points[points.len() - 2];
                if (joint - end).dot_product(end - before) < 0.0 && joint != before {
                    points.pop();
                }
                points.push(joint);
            }
            points.reverse();
        }
    }
}

/// The vertex of `line` nearest to `point`, which is added if the line has none there.
fn vertex_near(line: &mut LineString, point: Coord) -> Option<Coord> {
    let distance = |segment: &Line| Euclidean.distance(point, segment);
    let (n, segment) = line.lines().enumerate().min_by(|a, b| distance(&a.1).total_cmp(&distance(&b.1)))?;
    let (Closest::Intersection(foot) | Closest::SinglePoint(foot)) = segment.closest_point(&point.into()) else {
        return None;
    };
    let existing = [segment.start, segment.end].into_iter().find(|&vertex| Euclidean.distance(vertex, foot.0) < 1.0);
    Some(existing.unwrap_or_else(|| {
        line.0.insert(n + 1, foot.0);
        foot.0
    }))
}
