use geo::{Area, BooleanOps, Euclidean, Length, LineString, MultiLineString, MultiPolygon};
use rayon::prelude::*;
use rstar::primitives::{GeomWithData, Rectangle};
use rstar::{AABB, RTree};

use super::{Needs, Rule};
use crate::model::{Kind, Object, ObjectId, Shape, Year};
use crate::schedule::plan::{Life, Plan};
use crate::schedule::solver::Firmness;

/// Two footprints share a site when they overlap by this much of the smaller. Less is a tracing error.
const SHARED_AREA: f64 = 0.25;
/// A line takes a building's site when it runs this many metres through it.
const SHARED_LENGTH: f64 = 2.0;

/// What stood on a site is demolished before something else is built there.
pub struct ClearedSite;

impl Rule for ClearedSite {
    fn apply(&self, plan: &Plan, needs: &mut Needs) {
        for (one, other) in pairs_on_one_site(plan) {
            for (life, other_life) in plan.lives_of(one).flat_map(|life| plan.lives_of(other).map(move |to| (life, to)))
            {
                order(plan, life, other_life, needs);
            }
        }
    }
}

fn order(plan: &Plan, one: Life, other: Life, needs: &mut Needs) {
    let object = |life: Life| plan[life.built].object;
    let last_start = |life: Life| plan[life.built].window.latest.unwrap_or(Year::MAX);
    let can_precede = |&(first, second): &(Life, Life)| {
        first.demolished.is_some_and(|end| plan[end].window.earliest <= Some(last_start(second)))
    };
    let orders = [(one, other), (other, one)].into_iter().filter(can_precede);
    match orders.min_by_key(|&(first, _)| last_start(first)) {
        Some((first, second)) => {
            let note = format!("Built before its site was cleared of {}.", plan.map[object(first)].id);
            needs.add(second.built, first.demolished, Firmness::Rule, &note);
        }
        // A street through a standing building is a gateway or a passage, and nothing to remark on.
        None if [one, other].iter().all(|life| plan.kind(life.built) == Kind::Building) => {
            let message =
                format!("The evidence has it on one site with {} at the same time.", plan.map[object(other)].id);
            needs.give_way(object(one), message);
        }
        None => {}
    }
}

/// The pairs of objects that share a site, of which the first is demolished at some time.
fn pairs_on_one_site(plan: &Plan) -> Vec<(ObjectId, ObjectId)> {
    let is_demolished = |object: ObjectId| plan.lives_of(object).any(|life| life.demolished.is_some());
    let corners = |object: &Object| {
        let bounds = object.shape.bounds();
        (<[f64; 2]>::from(bounds.min()), <[f64; 2]>::from(bounds.max()))
    };
    let demolished = plan.map.iter().filter(|&(id, _)| is_demolished(id)).map(|(id, object)| {
        let (min, max) = corners(object);
        GeomWithData::new(Rectangle::from_corners(min, max), id)
    });
    let demolished = RTree::bulk_load(demolished.collect());
    if demolished.size() == 0 {
        return Vec::new();
    }
    let pairs_of = |(index, object): (usize, &Object)| {
        let (id, (min, max)) = (ObjectId::new(index), corners(object));
        let near = demolished.locate_in_envelope_intersecting(AABB::from_corners(min, max)).map(|old| old.data);
        // Two objects of today's map evidently fit together.
        let near = near.filter(|&old| !(object.stands_today && plan.map[old].stands_today));
        let once = near.filter(|&old| old < id || !is_demolished(id));
        once.filter(|&old| share_site(&plan.map[old], object)).map(|old| (old, id)).collect::<Vec<_>>()
    };
    plan.map.objects.par_iter().enumerate().flat_map_iter(pairs_of).collect()
}

fn share_site(one: &Object, other: &Object) -> bool {
    let runs_through = |line: &LineString, area: &MultiPolygon| {
        one.level == other.level
            && Euclidean.length(&area.clip(&MultiLineString(vec![line.clone()]), false)) >= SHARED_LENGTH
    };
    match (&one.shape, &other.shape) {
        (Shape::Area(one), Shape::Area(other)) => {
            one.intersection(other).unsigned_area() > SHARED_AREA * one.unsigned_area().min(other.unsigned_area())
        }
        (Shape::Area(area), Shape::Line(line)) | (Shape::Line(line), Shape::Area(area)) => runs_through(line, area),
        (Shape::Line(_), Shape::Line(_)) => false,
    }
}
