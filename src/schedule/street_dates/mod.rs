//! Years for the streets that the evidence leaves open, once the buildings have theirs.
//!
//! A street is wanted shortly before its first house. It then needs a way to the
//! streets that already stand, and the cheapest such way is built with it.

mod demand;
mod leftovers;

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use geo::{Euclidean, Length};
use rustc_hash::FxHashMap;

use demand::Demand;
pub use demand::lead;

use super::plan::{EventId, Plan};
use super::solver::{ALWAYS, Firmness, Graph, NeedId, Placement, before};
use super::surroundings::Surroundings;
use crate::model::{Kind, Shape, StreetRank, Year};

const UNPLACED: Year = Year::MAX;

struct Streets<'a> {
    plan: &'a Plan<'a>,
    graph: &'a Graph,
    is_deferred: &'a [bool],
    demands: Vec<Demand>,
    years: Vec<Year>,
}

/// The year of every event. The deferred streets have none in `placement`; all others keep theirs.
pub fn date_streets(
    plan: &Plan,
    graph: &Graph,
    surroundings: &Surroundings,
    is_deferred: &[bool],
    placement: Placement,
) -> Vec<Year> {
    let demands = demand::demands(plan, surroundings, is_deferred, &placement.years);
    let mut streets = Streets { plan, graph, is_deferred, demands, years: vec![UNPLACED; is_deferred.len()] };
    streets.keep_large_leftovers_undated();

    let mut agenda: Vec<_> = plan
        .ids()
        .filter_map(|street| match streets.demands[street.index()] {
            Demand::Drawn => Some((ALWAYS, false, street)),
            Demand::By(year) => Some((year, true, street)),
            _ => None,
        })
        .collect();
    let settled = placement.order.iter().filter(|event| !is_deferred[event.index()]);
    agenda
        .extend(settled.map(|&event| (placement.years[event.index()], placement.years[event.index()] > ALWAYS, event)));
    // Stable, so that the settled events of one year stay in the order of their needs.
    agenda.sort_by_key(|&(year, connects, event)| (year, connects, is_deferred[event.index()]));

    for (year, connects, event) in agenda {
        if streets.years[event.index()] <= year {
            continue;
        }
        if connects {
            graph.needs_of(event).iter().for_each(|&need| streets.meet(need, before(year, graph[need].lag)));
        }
        streets.years[event.index()] = year;
    }
    streets.date_small_leftovers();
    streets.years
}

impl Streets<'_> {
    /// Builds by `year` the cheapest run of deferred streets that meets `need`.
    fn meet(&mut self, need: NeedId, year: Year) {
        let options = self.graph.options(need);
        if options.iter().any(|option| self.years[option.index()] <= year) {
            return;
        }
        // Today's streets stand today, even if the house that needs them is yet to be built.
        let (event, year) = (self.graph[need].event, year.min(self.plan.timeline.last));
        let mut came_from = FxHashMap::from_iter([(event, None)]);
        let free = |street: &EventId| self.is_deferred[street.index()];
        let mut frontier: BinaryHeap<_> =
            options.iter().copied().filter(free).map(|street| Reverse((self.cost(street), street, None))).collect();
        while let Some(Reverse((cost, street, from))) = frontier.pop() {
            if came_from.contains_key(&street) {
                continue;
            }
            came_from.insert(street, from);
            if self.joined_to(street).any(|next| self.years[next.index()] <= year) {
                for street in std::iter::successors(Some(street), |street| came_from[street]) {
                    self.years[street.index()] = year;
                }
                return;
            }
            let onward = self.joined_to(street).filter(free);
            frontier.extend(onward.map(|next| Reverse((cost + self.cost(next), next, Some(street)))));
        }
        // No way leads to an older street, so a new network starts here: with `event` itself, if it only wants to join one.
        let only_joins = self.plan.kind(event) == Kind::Street && self.graph[need].firmness == Firmness::Support;
        if let Some(first) = options.iter().copied().find(free).filter(|_| !only_joins) {
            self.years[first.index()] = year;
        }
    }

    fn joined_to(&self, street: EventId) -> impl Iterator<Item = EventId> {
        self.graph.needs_of(street).iter().flat_map(|&need| self.graph.options(need)).copied()
    }

    /// Main roads are the cheapest, which is why they tend to come first.
    fn cost(&self, street: EventId) -> u64 {
        let per_metre = match self.rank(street) {
            StreetRank::Main => 2.0,
            StreetRank::Collector => 3.0,
            StreetRank::Local => 6.0,
            StreetRank::Service => 10.0,
            StreetRank::Path => 16.0,
        };
        (self.length(street) * per_metre) as u64 + 1
    }

    fn rank(&self, street: EventId) -> StreetRank {
        self.plan.map[self.plan[street].object].street_rank()
    }

    fn length(&self, street: EventId) -> f64 {
        match &self.plan.map[self.plan[street].object].shape {
            Shape::Line(line) => Euclidean.length(line),
            Shape::Area(_) => 0.0,
        }
    }
}
