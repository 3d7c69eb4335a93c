//! The geometric simulation of Weber, Müller, Wonka and Gross (2009), a year at a step.

mod estate;
mod expansion;
mod market;
mod quarters;
mod traffic;
mod uses;

use fastrand::Rng;
use geo::{Area, BoundingRect};

use super::network::Graph;
use super::region::Region;
use super::vectors::gap_to;
use super::{Flow, Form, Plan, Site, Town};
use crate::model::statistics::mean;
use crate::model::{Report, StreetRank, Year};
use estate::Estate;
use expansion::Expansion;
use market::{Holding, Market};
use traffic::Traffic;
pub use uses::{Measure, SimulationSettings, UseSettings};

struct Simulation<'a> {
    site: &'a Site,
    plan: &'a Plan,
    graph: Graph,
    expansion: Expansion<'a>,
    traffic: Traffic,
    market: Market<'a>,
    estate: Estate,
    vacant: Vec<usize>,
    paint: Vec<(usize, Region)>,
    /// By edge.
    flows: Vec<Vec<Flow>>,
    dice: Rng,
}

pub fn generate(site: &Site, plan: &Plan, mut graph: Graph, dice: &mut Rng, report: &Report) -> Town {
    let years = site.ground.years.first..=site.ground.years.last;
    let stage = report.stage("Simulating", Some(years.clone().count() as u64));
    graph.link_parts(site);
    let affinities = plan
        .uses
        .iter()
        .map(|from| plan.uses.iter().map(|to| from.trips_to.get(&to.name).copied().unwrap_or(1.0)).collect());
    let mut town = Simulation {
        expansion: Expansion::new(site, &mut graph, plan.simulation.scatter, dice),
        traffic: Traffic { streets: Vec::new(), affinities: affinities.collect(), turn_metres: plan.simulation.turn },
        market: Market::new(site, &plan.uses),
        estate: Estate::default(),
        vacant: Vec::new(),
        paint: Vec::new(),
        flows: Vec::new(),
        dice: dice.fork(),
        site,
        plan,
        graph,
    };
    town.count_the_starting_town();
    for year in years {
        town.step(year);
        stage.advance(1);
    }
    let Simulation { graph, estate: Estate { mut buildings, mut parcels, .. }, flows, .. } = town;
    buildings.retain(|(_, years)| !years.is_empty());
    parcels.retain(|parcel| !parcel.years.is_empty());
    Town { graph, buildings, lots: parcels, zones: Vec::new(), flows }
}

impl Simulation<'_> {
    /// Its buildings make trips too, as if each had two storeys of homes.
    fn count_the_starting_town(&mut self) {
        self.traffic.follow(&self.graph);
        for (_, footprint) in self.site.buildings_near(self.site.ground.grid.bounds(), 0.0) {
            let Some(bounds) = footprint.bounding_rect() else { continue };
            let gap = |edge: &usize| gap_to(self.graph.line(*edge), bounds.center());
            let near = self.graph.near(bounds, 30.0).into_iter().filter(|&edge| self.graph.edges[edge].has_frontage());
            if let Some(edge) = near.min_by(|a, b| gap(a).total_cmp(&gap(b))) {
                self.traffic.streets[edge].people += 2.0 * footprint.unsigned_area() / Form::House.floor_per_person();
            }
        }
    }

    fn step(&mut self, year: Year) {
        let target = self.plan.population.at(year).unwrap_or_default();
        self.steer(year, target);
        self.graph.open_roads(year);
        self.review(year);
        self.develop(year, target);
        if self.plan.population.at(year - 1).is_some_and(|before| target < before) {
            self.abandon(year, target);
        }
        self.traffic.update(&self.graph, year, &mut self.dice);
        self.build_streets(year);
    }

    fn steer(&mut self, year: Year, target: f64) {
        let so_far = || self.plan.changes.iter().filter(|change| change.year <= year);
        // Unless it is given, land gets dearer as the town grows.
        self.estate.price = so_far()
            .filter_map(|change| change.price)
            .next_back()
            .unwrap_or(100.0 * (target.max(500.0) / 10_000.0).powf(0.12));
        for change in so_far().filter(|change| change.year == year) {
            change.centres.iter().for_each(|centres| self.expansion.move_centres(centres));
            change.goals.iter().for_each(|&(usage, goal)| self.market.goals[usage] = goal);
            for (usage, area) in change.paint.iter().map(|(usage, area)| (*usage, Region::new(area.clone()))) {
                for number in 0..self.market.lots.len() {
                    let (at, since) = (self.market.lots[number].place.at, self.market.lots[number].since);
                    if area.contains(at) {
                        self.market.change(number, usage, since);
                        self.market.lots[number].is_painted = true;
                        since.into_iter().for_each(|_| self.estate.record(number, year, &self.market));
                    }
                }
                self.paint.push((usage, area));
            }
        }
    }

    fn review(&mut self, year: Year) {
        self.traffic.follow(&self.graph);
        self.estate.mean_value = mean(self.market.lots.iter().map(|lot| lot.value)).max(0.3);
        for number in 0..self.market.lots.len() {
            if self.market.lots[number].since.is_none() {
                continue;
            }
            let is_due = 100.0 * self.dice.f64() < self.plan.simulation.review;
            if is_due
                && (self.market.review(number, &self.traffic, &mut self.dice)
                    || self.estate.is_stale(number, self.market.lots[number].value))
            {
                self.estate.record(number, year, &self.market);
            }
            if self.dice.f64() < self.estate.risk(number, year, &self.market) {
                self.estate.build(number, year, &self.market, self.site, &mut self.traffic, &mut self.dice);
            }
        }
    }

    /// Builds on the most wanted lots until the people are housed, and plans more whenever few are left.
    fn develop(&mut self, year: Year, target: f64) {
        const LEAST_CHOICE: usize = 150;
        /// The square metres that are built on before the goals are looked at again.
        const BATCH: f64 = 12_000.0;
        let mut locked = Vec::new();
        while self.estate.residents < target {
            while self.vacant.len() < LEAST_CHOICE && self.plan_quarter() {}
            let gluts: Vec<_> = (0..self.plan.uses.len()).map(|usage| self.market.glut(usage)).collect();
            let key = |lot: &Holding| {
                self.expansion.remoteness(lot.place.at)
                    + 150.0 * (lot.character - lot.value)
                    + 7000.0 * gluts[lot.usage]
            };
            self.vacant.sort_by_cached_key(|&number| -key(&self.market.lots[number]) as i64);
            if self.vacant.is_empty() {
                break;
            }
            let mut built = 0.0;
            while built < BATCH {
                let Some(number) = self.vacant.pop_if(|_| self.estate.residents < target) else { break };
                let lot = &mut self.market.lots[number];
                lot.street = self.graph.street_at(lot.lot.gate()).unwrap_or(lot.street);
                if !self.graph.build(lot.street, year) {
                    locked.push(number);
                    continue;
                }
                built += lot.place.area;
                self.market.change(number, self.market.lots[number].usage, Some(year));
                self.estate.build(number, year, &self.market, self.site, &mut self.traffic, &mut self.dice);
            }
        }
        self.vacant.extend(locked);
    }

    /// The outermost lots go first.
    fn abandon(&mut self, year: Year, target: f64) {
        let mut developed: Vec<_> =
            (0..self.market.lots.len()).filter(|&number| self.market.lots[number].since.is_some()).collect();
        developed.sort_by_cached_key(|&number| self.expansion.remoteness(self.market.lots[number].place.at) as i64);
        while let Some(number) = developed.pop_if(|_| self.estate.residents > target + 1e-6 || target == 0.0) {
            self.estate.demolish(number, year, &self.market, &mut self.traffic);
            self.market.change(number, self.market.lots[number].usage, None);
            self.estate.record(number, year, &self.market);
            self.vacant.push(number);
        }
    }

    /// Builds and widens what the traffic calls for, and notes each marked change of it.
    fn build_streets(&mut self, year: Year) {
        let [to_build, to_collector, to_main] = self.plan.simulation.traffic;
        for (edge, street) in self.traffic.streets.iter().enumerate() {
            if edge == self.flows.len() {
                self.flows.push(
                    self.graph.edges[edge]
                        .parent
                        .map(|parent| self.flows[parent].iter().filter(|it| it.year < year).copied().collect())
                        .unwrap_or_default(),
                );
            }
            if f64::from(street.traffic) >= to_build {
                self.graph.build(edge, year);
            }
        }
        for ((edge, street), flows) in self
            .graph
            .edges
            .iter()
            .zip(&self.traffic.streets)
            .zip(&mut self.flows)
            .filter(|((edge, _), _)| edge.built.is_some())
        {
            let (traffic, last) = (f64::from(street.traffic), flows.last());
            let needed = if traffic >= to_main {
                StreetRank::Main
            } else if traffic >= to_collector {
                StreetRank::Collector
            } else {
                StreetRank::Local
            };
            let rank = if edge.existing.is_some() || edge.opens.is_some() {
                edge.rank
            } else {
                needed.min(edge.rank).max(last.map_or(StreetRank::Local, |it| it.rank))
            };
            let has_changed = |last: &Flow| {
                let ratio = (traffic + 100.0) / (f64::from(last.traffic) + 100.0);
                last.rank != rank || !(0.6..1.6).contains(&ratio) && year - last.year >= 3
            };
            flows.extend(last.is_none_or(has_changed).then_some(Flow { year, traffic: street.traffic, rank }));
        }
    }
}
