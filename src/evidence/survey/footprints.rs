//! Which building a traced outline is.
//!
//! An outline is a building if it has that building's form and lies near it. In
//! a terrace the nearest twin is often next door, so the shift that the outlines
//! around it agree on is taken out first.

use geo::{Area, BooleanOps, BoundingRect, Centroid, Coord, MultiPolygon, Translate, Vector2DOps};
use rayon::prelude::*;
use rstar::RTree;
use rstar::primitives::GeomWithData;

use super::Matches;
use crate::evidence::index::ObjectIndex;
use crate::model::{CityMap, Kind, ObjectId, Shape};

/// How far a tracing may be off by default, in metres, beyond the shift of its neighbours.
pub const TOLERANCE: f64 = 5.0;
/// The least intersection over union, once the centroids coincide, for two outlines to be one form.
const SAME_FORM: f64 = 0.67;
/// How many outlines vote on a shift, and how many must agree.
const VOTERS: usize = 12;
const QUORUM: usize = 3;
/// Two shifts agree within this many metres.
const AGREEMENT: f64 = 1.5;
/// A copy has its centroid within this many metres, and its area within this share.
const COPY: f64 = 0.02;

/// An outline reduced to what is quick to compare.
#[derive(Clone, Copy)]
struct Outline<'a> {
    area: &'a MultiPolygon,
    centre: Coord,
    size: f64,
}

struct Candidate {
    building: ObjectId,
    shift: Coord,
    likeness: f64,
}

type Centres = RTree<GeomWithData<[f64; 2], usize>>;

impl<'a> Outline<'a> {
    fn new(area: &'a MultiPolygon) -> Option<Self> {
        Some(Self { area, centre: area.centroid()?.0, size: area.unsigned_area() })
    }

    fn is_copy_of(self, other: Self) -> bool {
        (self.centre - other.centre).magnitude() < COPY && (self.size / other.size - 1.0).abs() < COPY
    }

    fn likeness(self, other: Self) -> f64 {
        if self.size.min(other.size) < SAME_FORM * self.size.max(other.size) {
            return 0.0;
        }
        let shift = other.centre - self.centre;
        let shared = self.area.translate(shift.x, shift.y).intersection(other.area).unsigned_area();
        shared / (self.size + other.size - shared)
    }

    /// A large building may be further off, since an extension moves its centroid.
    fn leeway(self, tolerance: f64) -> f64 {
        tolerance.max(0.15 * self.size.sqrt())
    }
}

pub fn matches(traced: Vec<Option<MultiPolygon>>, map: &CityMap, tolerance: f64, blocks: bool) -> Matches {
    let mut drawn = one_to_one(&traced, map, tolerance);
    let mut unmatched = traced;
    drawn.iter().for_each(|&(position, _)| unmatched[position] = None);
    let index = ObjectIndex::new(map.of_kind(Kind::Building).filter(|_| blocks));
    let mut lost = Vec::new();
    for (position, outline) in unmatched.into_iter().enumerate().filter_map(|(n, outline)| Some((n, outline?))) {
        match houses_of_block(&outline, map, &index) {
            Some(houses) => drawn.extend(houses.into_iter().map(|house| (position, house))),
            None => lost.push((position, Shape::Area(outline))),
        }
    }
    Matches { drawn, lost }
}

fn one_to_one(traced: &[Option<MultiPolygon>], map: &CityMap, tolerance: f64) -> Vec<(usize, ObjectId)> {
    let buildings: Vec<_> = map.objects.par_iter().map(|object| object.shape.area().and_then(Outline::new)).collect();
    let traced: Vec<_> = traced.par_iter().map(|area| Outline::new(area.as_ref()?)).collect();
    let (building_centres, traced_centres) = rayon::join(|| centres(&buildings), || centres(&traced));

    let candidates_of = |outline: Outline| {
        let within = |reach: f64| {
            let near = building_centres.locate_within_distance(outline.centre.into(), reach * reach);
            near.filter_map(|entry| Some((ObjectId::new(entry.data), buildings[entry.data]?)))
        };
        let candidate =
            |building, other: Outline, likeness| Candidate { building, shift: other.centre - outline.centre, likeness };
        let copies = within(COPY).filter(|&(_, other)| outline.is_copy_of(other));
        let copies: Vec<_> = copies.map(|(id, other)| candidate(id, other, 1.0)).collect();
        if !copies.is_empty() {
            return copies;
        }
        let others =
            within(2.0 * outline.leeway(tolerance)).map(|(id, other)| candidate(id, other, outline.likeness(other)));
        others.filter(|candidate| candidate.likeness >= SAME_FORM).collect()
    };
    let candidates: Vec<Vec<_>> =
        traced.par_iter().map(|outline| outline.map(candidates_of).unwrap_or_default()).collect();

    let pairs_of = |(position, own): (usize, &Vec<Candidate>)| {
        let outline = traced[position]?;
        let is_plain = own.iter().all(|candidate| candidate.shift.magnitude() < COPY);
        let voters = || traced_centres.nearest_neighbor_iter(outline.centre.into()).take(VOTERS);
        let shift = if is_plain {
            Coord::zero()
        } else {
            agreed_shift(&voters().map(|voter| &candidates[voter.data]).collect::<Vec<_>>())
        };
        let leeway = outline.leeway(tolerance);
        let pairs = own.iter().filter_map(|candidate| {
            let off = (candidate.shift - shift).magnitude();
            let cost = off / leeway + 2.0 * (1.0 - candidate.likeness);
            (off.min(candidate.shift.magnitude()) <= leeway).then_some((cost, position, candidate.building))
        });
        Some(pairs.collect::<Vec<_>>())
    };
    let mut pairs: Vec<_> = candidates.par_iter().enumerate().filter_map(pairs_of).flatten_iter().collect();
    pairs.par_sort_unstable_by(|a, b| a.0.total_cmp(&b.0).then((a.1, a.2).cmp(&(b.1, b.2))));

    let (mut outline_taken, mut building_taken) = (vec![false; traced.len()], vec![false; buildings.len()]);
    let mut drawn = Vec::new();
    for (_, position, building) in pairs {
        if !outline_taken[position] && !building_taken[building.index()] {
            (outline_taken[position], building_taken[building.index()]) = (true, true);
            drawn.push((position, building));
        }
    }
    drawn
}

fn centres(outlines: &[Option<Outline>]) -> Centres {
    let entries = outlines
        .iter()
        .enumerate()
        .filter_map(|(n, outline)| Some(GeomWithData::new(outline.as_ref()?.centre.into(), n)));
    RTree::bulk_load(entries.collect())
}

/// The shift that most of the voters could have. Among equals, the shortest.
fn agreed_shift(voters: &[&Vec<Candidate>]) -> Coord {
    let votes = |shift: Coord| {
        let agrees = |candidate: &Candidate| (candidate.shift - shift).magnitude() <= AGREEMENT;
        voters.iter().filter(|own| own.iter().any(agrees)).count()
    };
    let shifts = voters.iter().flat_map(|own| own.iter()).map(|candidate| (votes(candidate.shift), candidate.shift));
    let carried = shifts.filter(|&(votes, _)| votes >= QUORUM.max(voters.len() / 2));
    let best = carried.max_by(|a, b| a.0.cmp(&b.0).then(b.1.magnitude().total_cmp(&a.1.magnitude())));
    best.map_or(Coord::zero(), |(_, shift)| shift)
}

/// The buildings that lie mostly inside `outline`, if together they fill half of it.
fn houses_of_block(outline: &MultiPolygon, map: &CityMap, index: &ObjectIndex) -> Option<Vec<ObjectId>> {
    let inside = index.near(outline.bounding_rect()?, 0.0).filter_map(|id| {
        let house = map[id].shape.area()?;
        let shared = house.intersection(outline).unsigned_area();
        (shared > 0.5 * house.unsigned_area()).then_some((id, shared))
    });
    let (houses, shared): (Vec<_>, Vec<_>) = inside.unzip();
    (shared.iter().sum::<f64>() > 0.5 * outline.unsigned_area()).then_some(houses)
}
