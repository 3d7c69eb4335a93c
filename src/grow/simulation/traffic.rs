//! Traffic from sampled trips. Only the trips of streets that have changed are drawn again.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use fastrand::Rng;
use geo::Coord;
use rayon::prelude::*;

use crate::grow::network::Graph;
use crate::grow::vectors::{dot, length, unit};
use crate::model::{StreetRank, Year};

const TRIPS_A_PERSON: f64 = 2.5;
const SAMPLES: usize = 3;
/// The share of unchanged streets whose trips are drawn again each year, so that new roads get used.
const RESAMPLED: f64 = 0.04;
/// How many edges a search reaches: mostly the neighbourhood, and now and then the town.
const REACHES: [usize; 2] = [300, 3000];

const NONE: u32 = u32::MAX;

/// The best way so far along an edge in one direction. It names its search, so that the next need not clear it.
#[derive(Clone, Copy)]
struct Label {
    origin: u32,
    far: u32,
    before: u32,
}

struct Trip {
    path: Vec<u32>,
    volume: u32,
}

#[derive(Default)]
pub struct Street {
    pub people: f64,
    /// Of its latest lot.
    pub usage: usize,
    pub traffic: u32,
    trips: Vec<Trip>,
    /// The people, and the number of edges in the graph, when its trips were drawn.
    drawn: (f64, usize),
    /// The edges that have been split off it.
    children: Vec<usize>,
}

pub struct Traffic {
    /// By edge.
    pub streets: Vec<Street>,
    /// From use to use.
    pub affinities: Vec<Vec<f64>>,
    pub turn_metres: f64,
}

impl Traffic {
    /// Catches up with the graph. Both parts of a split edge carry what the whole did.
    pub fn follow(&mut self, graph: &Graph) {
        for edge in self.streets.len()..graph.edges.len() {
            let parent = graph.edges[edge].parent;
            self.streets.push(Street { traffic: parent.map_or(0, |it| self.streets[it].traffic), ..Street::default() });
            parent.into_iter().for_each(|parent| self.streets[parent].children.push(edge));
        }
    }

    pub fn update(&mut self, graph: &Graph, year: Year, dice: &mut Rng) {
        self.follow(graph);
        let mut due = Vec::new();
        for (edge, street) in self.streets.iter().enumerate().filter(|(_, it)| it.people > 0.0 || !it.trips.is_empty())
        {
            if (street.people - street.drawn.0).abs() > 0.4 * street.drawn.0 || dice.f64() < RESAMPLED {
                due.push((edge, dice.fork()));
            }
        }
        let cost = |edge: usize| {
            let (line, edge) = (graph.line(edge), &graph.edges[edge]);
            let slowness =
                if edge.rank > StreetRank::Local { 0.6 } else { 1.0 } * if edge.built.is_some() { 1.0 } else { 1.5 };
            (edge.rank > StreetRank::Path && edge.is_open_in(year))
                .then(|| (length(line.delta()) * slowness, unit(line.delta())))
        };
        let costs: Vec<_> = (0..graph.edges.len()).map(cost).collect();
        let unreached = || vec![Label { origin: NONE, far: 0, before: NONE }; 2 * graph.edges.len()];
        let draw =
            |labels: &mut Vec<_>, (edge, mut dice)| (edge, self.trips_from(edge, graph, &costs, labels, &mut dice));
        let drawn: Vec<_> = due.into_par_iter().with_min_len(16).map_init(unreached, draw).collect();
        for (edge, trips) in drawn {
            let street = &mut self.streets[edge];
            let (old, (_, edges_then)) = (
                std::mem::take(&mut street.trips),
                std::mem::replace(&mut street.drawn, (street.people, graph.edges.len())),
            );
            for trip in &old {
                self.now(trip, edges_then).into_iter().for_each(|edge| self.streets[edge].traffic -= trip.volume);
            }
            trips
                .iter()
                .for_each(|trip| trip.path.iter().for_each(|&edge| self.streets[edge as usize].traffic += trip.volume));
            self.streets[edge].trips = trips;
        }
    }

    /// The edges of a trip that was drawn when the graph had so many.
    fn now(&self, trip: &Trip, edges_then: usize) -> Vec<usize> {
        let (mut edges, mut next): (Vec<_>, _) = (trip.path.iter().map(|&edge| edge as usize).collect(), 0);
        while let Some(&edge) = edges.get(next) {
            edges.extend(self.streets[edge].children.iter().filter(|&&child| child >= edges_then));
            next += 1;
        }
        edges
    }

    /// Dijkstra's search over edges with their direction, so that turns can cost.
    fn trips_from(
        &self,
        origin: usize,
        graph: &Graph,
        costs: &[Option<(f64, Coord)>],
        labels: &mut [Label],
        dice: &mut Rng,
    ) -> Vec<Trip> {
        let (own, is_far) = (&self.streets[origin], dice.f64() < 0.12);
        let (mut queue, mut ends, mut sum, mut reached) = (BinaryHeap::new(), Vec::new(), 0.0, 0);
        let offer = |labels: &mut [Label], queue: &mut BinaryHeap<_>, state: usize, far: u32, before: u32| {
            if labels[state].origin != origin as u32 || far < labels[state].far {
                labels[state] = Label { origin: origin as u32, far, before };
                queue.push(Reverse(u64::from(far) << 32 | state as u64));
            }
        };
        (0..2).for_each(|end| offer(labels, &mut queue, 2 * origin + end, 0, NONE));
        while let Some(Reverse(key)) = queue.pop().filter(|_| reached < REACHES[usize::from(is_far)]) {
            let (far, state) = ((key >> 32) as u32, key as u32);
            if labels[state as usize].far < far {
                continue;
            }
            reached += 1;
            let (edge, end) = (state as usize / 2, state as usize % 2);
            let there = &self.streets[edge];
            if there.people > 0.0 && edge != origin {
                sum += there.people * self.affinities[own.usage][there.usage] / (f64::from(far) + 1500.0);
                ends.push((sum, state));
            }
            let (node, towards) =
                (graph.edges[edge].ends[end], |way: Coord, end: usize| if end == 1 { way } else { -way });
            let way = towards(costs[edge].map_or(Coord::zero(), |it| it.1), end);
            for &next in graph.nodes[node].edges.iter().filter(|&&next| next != edge) {
                let (Some((metres, onward)), head) = (costs[next], usize::from(graph.edges[next].ends[0] == node))
                else {
                    continue;
                };
                let turn = (1.0 - dot(way, towards(onward, head))) * self.turn_metres;
                offer(labels, &mut queue, 2 * next + head, far + (metres + turn) as u32, state);
            }
        }
        let volume = (own.people * TRIPS_A_PERSON / SAMPLES as f64).round() as u32;
        let trip = |lot: f64| {
            let &(_, end) = ends.get(ends.partition_point(|it| it.0 <= lot * sum))?;
            let states =
                std::iter::successors(Some(end), |&state| Some(labels[state as usize].before).filter(|&it| it != NONE));
            Some(Trip { path: states.map(|state| state / 2).collect(), volume })
        };
        (0..SAMPLES).map(|_| dice.f64()).filter_map(trip).collect()
    }
}

#[cfg(test)]
mod tests {
    use geo::{Distance, Euclidean, Line, LineString, Point};

    use rustc_hash::FxHashMap;

    use super::*;
    use crate::grow::tests::plain;
    use crate::grow::vectors::middle;

    #[test]
    fn incremental_traffic_equals_a_full_recount() {
        let (site, mut graph, mut dice) = (plain(), Graph::default(), Rng::with_seed(1));
        let mut traffic = Traffic { streets: Vec::new(), affinities: vec![vec![1.0]], turn_metres: 500.0 };
        // The ground that each street's trips covered when they were drawn, whatever has been split since.
        let mut routes = FxHashMap::<usize, Vec<(u32, Line)>>::default();
        for year in 0..40 {
            let line = LineString::from_iter([0; 2].map(|_| Coord { x: 900.0 * dice.f64(), y: 900.0 * dice.f64() }));
            graph.lay(&line, StreetRank::Local, None, 0.1, &site);
            traffic.follow(&graph);
            (0..20).for_each(|_| traffic.streets[dice.usize(..graph.edges.len())].people = f64::from(dice.u8(..40)));
            traffic.update(&graph, year, &mut dice);
            for (origin, street) in traffic.streets.iter().enumerate().filter(|(_, it)| it.drawn.1 == graph.edges.len())
            {
                let steps = street
                    .trips
                    .iter()
                    .flat_map(|trip| trip.path.iter().map(|&edge| (trip.volume, graph.line(edge as usize))));
                routes.insert(origin, steps.collect());
            }
        }
        let recount = |edge: usize| {
            let passes = routes
                .values()
                .flatten()
                .filter(|(_, line)| Euclidean.distance(&Point(middle(graph.line(edge))), line) < 1e-6);
            passes.map(|(volume, _)| volume).sum::<u32>()
        };
        assert!(traffic.streets.iter().filter(|it| it.traffic > 0 && !it.children.is_empty()).count() > 30);
        assert!(traffic.streets.iter().enumerate().all(|(edge, street)| street.traffic == recount(edge)));
    }
}
