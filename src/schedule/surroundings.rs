//! What lies near what.

use geo::{Coord, Distance, Euclidean, Line};
use rayon::prelude::*;
use rstar::RTree;
use rstar::primitives::GeomWithData;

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
        Self { buildings, streets_near, reach, has_streets: streets.size() > 0 }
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

pub fn street_segments(plan: &Plan, wanted: impl Fn(&Object) -> bool) -> RTree<Segment> {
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
    use rstar::PointDistance;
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
