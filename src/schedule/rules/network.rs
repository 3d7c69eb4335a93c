use geo::Coord;
use rayon::prelude::*;

use super::{Needs, Rule};
use crate::model::{Kind, ObjectId, Shape};
use crate::schedule::plan::Plan;
use crate::schedule::solver::Firmness;

/// A street joins an existing street, and a railway an existing railway.
pub struct Network(pub Kind);

impl Rule for Network {
    fn apply(&self, plan: &Plan, needs: &mut Needs) {
        let kind = self.0;
        let note = format!("Built with no older {kind} to join.");
        let joints = joints(plan, kind);
        let builds = || plan.ids().filter(|&event| plan.kind(event) == kind && plan[event].is_construction());
        // Some piece has to be the first.
        let first = builds().min_by_key(|&event| (!plan[event].is_open(), plan[event].window.latest));
        for event in builds().filter(|&event| Some(event) != first || plan[event].is_open()) {
            let piece = plan[event].object;
            let own =
                joints[joints.partition_point(|&(one, _)| one < piece)..].iter().take_while(|&&(one, _)| one == piece);
            needs.add(event, own.flat_map(|&(_, other)| plan.may_stand_for(other, event)), Firmness::Support, &note);
        }
    }
}

/// Every pair of pieces where an end of one is a vertex of the other, both ways round, sorted.
fn joints(plan: &Plan, kind: Kind) -> Vec<(ObjectId, ObjectId)> {
    let key = |point: Coord| (point.x.to_bits(), point.y.to_bits());
    let mut vertices = Vec::new();
    for (piece, object) in plan.map.of_kind(kind) {
        if let Shape::Line(line) = &object.shape {
            let is_end = |n: usize| n == 0 || n + 1 == line.0.len();
            vertices.extend(line.0.iter().enumerate().map(|(n, &point)| (key(point), piece, is_end(n))));
        }
    }
    vertices.par_sort_unstable();
    let mut joints = Vec::new();
    for meeting in vertices.chunk_by(|a, b| a.0 == b.0) {
        for &(_, piece, is_end) in meeting {
            let others = meeting.iter().filter(|&&(_, other, other_is_end)| other != piece && (is_end || other_is_end));
            joints.extend(others.map(|&(_, other, _)| (piece, other)));
        }
    }
    joints.par_sort_unstable();
    joints.dedup();
    joints
}
