//! When the buildings want each street.

use rayon::prelude::*;
use rustc_hash::FxHashMap;

use crate::model::{Kind, ObjectId, StreetRank, Year};
use crate::schedule::plan::{EventId, Plan};
use crate::schedule::solver::ALWAYS;
use crate::schedule::surroundings::Surroundings;

/// How many nearby buildings speak for a piece that has none of its own.
const BYSTANDERS: usize = 5;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Demand {
    /// The event is not a deferred street.
    Settled,
    /// A map shows it before any building asks for it, so its age is unknown.
    Drawn,
    By(Year),
    /// It serves this many buildings without a date, and no more that have one.
    Unknown {
        undated: u32,
    },
}

/// The buildings that one street serves.
#[derive(Clone, Copy, Default)]
struct Served {
    first: Option<Year>,
    dated: u32,
    undated: u32,
}

impl Served {
    fn add(&mut self, year: Option<Year>) {
        self.first = self.first.into_iter().chain(year).min();
        *if year.is_some() { &mut self.dated } else { &mut self.undated } += 1;
    }

    /// One dated house among undated ones says little about their street.
    fn year(self) -> Option<Year> {
        self.first.filter(|_| self.dated > self.undated)
    }
}

pub fn demands(plan: &Plan, surroundings: &Surroundings, is_deferred: &[bool], years: &[Year]) -> Vec<Demand> {
    let year_of = |building: ObjectId| {
        let built = plan.lives_of(building).next()?.built;
        Some(years[built.index()]).filter(|&year| year > ALWAYS || !plan.is_undated(built))
    };
    let mut served = vec![Served::default(); plan.map.objects.len()];
    for (building, _) in plan.map.of_kind(Kind::Building) {
        if let Some(street) = surroundings.streets_near(building).next() {
            served[street.index()].add(year_of(building));
        }
    }

    let first_house = |event: EventId| {
        let own = served[plan[event].object.index()];
        if own.dated + own.undated > 0 {
            return own.year();
        }
        let around = surroundings.buildings_around(plan.centre(event)).take(BYSTANDERS);
        let mut near: Vec<_> =
            around.filter(|&(_, distance)| distance <= surroundings.reach).map(|(one, _)| year_of(one)).collect();
        // The median, since these are not its own houses. Undated ones sort first and so can outvote.
        near.sort_unstable();
        *near.get(near.len().checked_sub(1)? / 2)?
    };
    let mut wanted: Vec<_> =
        plan.par_ids().map(|event| is_deferred[event.index()].then(|| first_house(event))?).collect();
    share_along_main_roads(plan, is_deferred, &mut wanted);

    let demand = |event: EventId| {
        let street = plan[event].object;
        let year = wanted[event.index()].map(|year| year - lead(plan.map[street].street_rank()));
        match year {
            _ if !is_deferred[event.index()] => Demand::Settled,
            Some(year) if year <= plan.timeline.first => Demand::By(ALWAYS),
            Some(year) if plan[event].window.contains(year) => Demand::By(year),
            _ if plan.is_undated(event) => Demand::Unknown { undated: served[street.index()].undated },
            _ => Demand::Drawn,
        }
    };
    plan.par_ids().map(demand).collect()
}

/// A main road is laid in one go, not house by house.
fn share_along_main_roads(plan: &Plan, is_deferred: &[bool], wanted: &mut [Option<Year>]) {
    let road = |event: EventId| {
        let street = &plan.map[plan[event].object];
        (is_deferred[event.index()] && street.street_rank() >= StreetRank::Collector).then(|| street.whole_id())
    };
    let mut firsts = FxHashMap::default();
    for (road, year) in plan.ids().filter_map(|event| road(event).zip(wanted[event.index()])) {
        firsts.entry(road).and_modify(|first: &mut Year| *first = year.min(*first)).or_insert(year);
    }
    for event in plan.ids() {
        if let Some(&first) = road(event).and_then(|road| firsts.get(road)) {
            wanted[event.index()] = Some(first);
        }
    }
}

/// How many years a street comes before its first house.
pub fn lead(rank: StreetRank) -> Year {
    match rank {
        StreetRank::Main => 5,
        StreetRank::Collector => 3,
        StreetRank::Local => 1,
        StreetRank::Service | StreetRank::Path => 0,
    }
}
