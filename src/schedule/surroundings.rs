//! What lies near what.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use geo::{Coord, Distance, Euclidean, Length, Line, Vector2DOps};
use rayon::prelude::*;
use rstar::primitives::GeomWithData;
use rstar::{AABB, PointDistance, RTree};

use super::joints::Joints;
use super::plan::Plan;
use crate::model::{Kind, Object, ObjectId, Shape, StreetRank};

/// How many streets a building can choose from.
const STREET_CHOICES: usize = 3;

type Segment = GeomWithData<Line, ObjectId>;

/// The spatial indexes that the rules and scores share.
pub struct Surroundings {
    buildings: RTree<GeomWithData<[f64; 2], ObjectId>>,
    /// For each building, the nearest streets within reach. The one that it stands on is first.
    streets_near: Vec<[Option<ObjectId>; STREET_CHOICES]>,
    streets: RTree<Segment>,
    main_roads: RTree<Segment>,
    pub joints: Joints,
    pub reach: f64,
    pub has_streets: bool,
}

impl Surroundings {
    pub fn new(plan: &Plan, reach: f64) -> Self {
        let point = |(id, _): (ObjectId, _)| GeomWithData::new(plan.centres[id.index()].into(), id);
        let (buildings, streets) = rayon::join(
            || RTree::bulk_load(plan.map.of_kind(Kind::Building).map(point).collect()),
            || street_segments(plan, |street| street.level >= 0),
        );
        let nearest = |(object, &centre): (&Object, &Coord)| match object.kind {
            Kind::Building => nearest_streets(plan, &streets, centre, reach + radius(object)),
            _ => Default::default(),
        };
        let streets_near = plan.map.objects.par_iter().zip(&plan.centres).map(nearest).collect();
        let (joints, main_roads) = rayon::join(
            || Joints::new(plan),
            || street_segments(plan, |street| street.street_rank() >= StreetRank::Collector),
        );
        Self { buildings, streets_near, reach, has_streets: streets.size() > 0, streets, main_roads, joints }
    }

    /// The street that a building stands on. A street is its own.
    pub fn street_of(&self, plan: &Plan, object: ObjectId) -> Option<ObjectId> {
        if plan.map[object].kind == Kind::Street { Some(object) } else { self.streets_near[object.index()][0] }
    }

    /// Infinite if there is none.
    pub fn to_main_road(&self, point: Coord) -> f64 {
        self.main_roads
            .nearest_neighbor(point.into())
            .map_or(f64::INFINITY, |road| road.distance_2(&point.into()).sqrt())
    }

    pub fn has_street_between(&self, a: Coord, b: Coord) -> bool {
        let parts = |line: Line, one: Coord, other: Coord| {
            line.delta().wedge_product(one - line.start) * line.delta().wedge_product(other - line.start) < 0.0
        };
        let mut near = self.streets.locate_in_envelope_intersecting(AABB::from_corners(a.into(), b.into()));
        near.any(|street| parts(*street.geom(), a, b) && parts(Line::new(a, b), street.geom().start, street.geom().end))
    }

    /// For each object, the metres along the streets from the nearest of `starts`. Infinite if no way leads there.
    pub fn ways_from(&self, plan: &Plan, starts: impl Iterator<Item = ObjectId>) -> Vec<f32> {
        let half =
            |street: ObjectId| plan.map[street].shape.line().map_or(0, |line| (Euclidean.length(line) / 2.0) as u32);
        let mut ways = vec![f32::INFINITY; plan.map.objects.len()];
        let unseen = |street: &ObjectId| std::mem::replace(&mut ways[street.index()], 0.0) > 0.0;
        let mut frontier: BinaryHeap<_> = starts.filter(unseen).map(|street| Reverse((0, street))).collect();
        while let Some(Reverse((metres, street))) = frontier.pop() {
            let to_end = metres + half(street);

            for &next in self.joints.of(street) {
                if ((to_end + half(next)) as f32) < ways[next.index()] {
                    ways[next.index()] = (to_end + half(next)) as f32;
                    frontier.push(Reverse((to_end + half(next), next)));
                }
            }
        }
        ways
    }

    pub fn streets_near(&self, building: ObjectId) -> impl Iterator<Item = ObjectId> + use<> {
        self.streets_near[building.index()].into_iter().flatten()
    }

    /// The buildings by their distance from `point`, nearest first.
    pub fn buildings_around(&self, point: Coord) -> impl Iterator<Item = (ObjectId, f64)> {
        let around = self.buildings.nearest_neighbor_iter_with_distance_2(point.into());
        around.map(|(building, squared)| (building.data, squared.sqrt()))
    }
}

fn street_segments(plan: &Plan, wanted: impl Fn(&Object) -> bool) -> RTree<Segment> {
    let mut segments = Vec::new();
    for (id, street) in plan.map.of_kind(Kind::Street).filter(|(_, street)| wanted(street)) {
        if let Shape::Line(line) = &street.shape {
            segments.extend(line.lines().map(|segment| Segment::new(segment, id)));
        }
    }
    RTree::bulk_load(segments)
}

/// Half the diagonal: distances are taken from the middle, and a large building reaches further.
pub fn radius(object: &Object) -> f64 {
    let bounds = object.shape.bounds();
    Euclidean.distance(bounds.min(), bounds.max()) / 2.0
}

fn nearest_streets(
    plan: &Plan,
    streets: &RTree<Segment>,
    centre: Coord,
    reach: f64,
) -> [Option<ObjectId>; STREET_CHOICES] {
    // A house belongs to the street in front, even if the footpath behind is a little nearer.
    let detour = |street: ObjectId| match plan.map[street].street_rank() {
        StreetRank::Path => 20.0,
        StreetRank::Service => 8.0,
        _ => 0.0,
    };
    let mut found = [(f64::INFINITY, None); STREET_CHOICES];
    for segment in streets.locate_within_distance(centre.into(), reach * reach) {
        let distance = segment.distance_2(&centre.into()).sqrt();
        if distance >= found[STREET_CHOICES - 1].0 {
            continue;
        }
        let slot = found.iter().position(|&(_, street)| street == Some(segment.data)).unwrap_or(STREET_CHOICES - 1);
        let distance = distance + detour(segment.data);
        if distance < found[slot].0 {
            found[slot] = (distance, Some(segment.data));
            found.sort_by(|a, b| a.0.total_cmp(&b.0));
        }
    }
    found.map(|(_, street)| street)
}
