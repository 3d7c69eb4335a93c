//! The Citysack model: Burgess's rings of zones, developed and redeveloped to meet yearly targets.

mod buildings;
mod knapsack;
mod lattice;

use std::ops::Range;

use fastrand::Rng;
use rayon::prelude::*;

use super::network::Graph;
use super::{Centre, Plan, Site, Town, ZoneUse};
use crate::model::{Parcel, Report, Year};
use knapsack::Candidate;
use lattice::{Zone, reach};

/// Each ring's outer edge as a share of the city's radius, and its share of homes.
const RINGS: [(f64, f64); 5] = [(0.12, 0.0), (0.25, 0.3), (0.4, 0.5), (0.6, 0.7), (f64::MAX, 0.9)];
/// Where no area is given, the people on a developed hectare, as a share of the peak.
const USUAL_DENSITY: f64 = 0.22;

/// As a share of those who are displaced.
const WORTHWHILE_GAIN: f64 = 0.7;

/// One zone through years in which it is unchanged.
struct Stage {
    zone: usize,
    is_home: bool,
    /// Who live or work there.
    people: f64,
    years: Range<Year>,
}

struct City<'a> {
    site: &'a Site,
    plan: &'a Plan,
    zones: Vec<Zone>,
    stages: Vec<Stage>,
    /// For each zone, a draw from 0 to 1. It has homes while that is below its ring's share.
    draws: Vec<f64>,
    /// The present stage of each developed zone. These are always the first zones.
    developed: Vec<usize>,
    residents: f64,
    radius: f64,
    hectares_each: f64,
}

pub fn generate(site: &Site, plan: &Plan, graph: Graph, dice: &mut Rng, report: &Report) -> Town {
    let years = site.ground.years.first..=site.ground.years.last;
    let stage = report.stage("Simulating", Some(years.clone().count() as u64));
    let (zones, hectares_each) =
        (lattice::zones(site, &graph, plan.citysack.zone, dice.u64(..)), plan.citysack.zone.powi(2) / 1e4);
    let draws = zones.iter().map(|_| dice.f64()).collect();
    let mut city = City {
        site,
        plan,
        zones,
        draws,
        stages: Vec::new(),
        developed: Vec::new(),
        residents: 0.0,
        radius: 1.0,
        hectares_each,
    };
    for year in years {
        city.step(year);
        stage.advance(1);
    }
    city.stages.retain(|stage| !stage.years.is_empty());
    drop(stage);

    let _stage = report.stage("Laying out lots", None);
    let parcel = |stage: &Stage| Parcel {
        number: stage.zone,
        usage: if stage.is_home { ZoneUse::Residential } else { ZoneUse::Commercial }.to_string().into(),
        value: None,
        residents: if stage.is_home { stage.people } else { 0.0 },
        workers: if stage.is_home { 0.0 } else { stage.people },
        years: stage.years.clone(),
        area: city.zones[stage.zone].outline().into(),
    };
    let mut town = Town {
        graph,
        buildings: Vec::new(),
        lots: Vec::new(),
        zones: city.stages.par_iter().map(parcel).collect(),
        flows: Vec::new(),
    };
    if plan.citysack.buildings {
        buildings::add(&mut town, &city, dice);
    }
    town
}

impl City<'_> {
    /// The most people that a zone may hold: the highest of the centres' bells.
    fn ceiling(&self, zone: usize) -> f64 {
        let settings = self.plan.citysack;
        let bell = |centre: &Centre| {
            centre.density
                * (-0.5 * (reach(centre, self.zones[zone].at) / (settings.spread * self.radius)).powi(2)).exp()
        };
        settings.peak * self.hectares_each * self.site.ground.centres.iter().map(bell).fold(0.0, f64::max)
    }

    /// The targets are totals, so what one year falls short by is carried over by itself.
    fn step(&mut self, year: Year) {
        let (target, given) = (self.plan.population.at(year).unwrap_or_default(), self.plan.hectares.at(year));
        let hectares = given.unwrap_or(target / (USUAL_DENSITY * self.plan.citysack.peak));
        let is_shrinking = self.plan.population.at(year - 1).is_some_and(|before| target < before);
        let mut count = ((hectares / self.hectares_each).round() as usize).min(self.zones.len());
        if given.is_none() && !is_shrinking {
            count = count.max(self.developed.len());
        }
        while self.developed.len() > count {
            self.abandon_last(year);
        }
        self.develop(count, target, year);
        // Where it may spread instead, nobody pulls a house down for a few more rooms.
        self.redevelop(target, if given.is_some() { 0.0 } else { WORTHWHILE_GAIN }, year);
        // Without a target for its area, a city that is full spreads further.
        while given.is_none() && self.residents + 1e-6 < target && self.developed.len() < self.zones.len() {
            self.develop((self.developed.len() + self.developed.len() / 200 + 1).min(self.zones.len()), target, year);
        }
        if is_shrinking {
            self.thin(target, year);
        }
    }

    fn abandon_last(&mut self, year: Year) {
        if let Some(stage) = self.developed.pop().map(|stage| &mut self.stages[stage]) {
            stage.years.end = year;
            self.residents -= if stage.is_home { stage.people } else { 0.0 };
        }
    }

    fn is_for_homes(&self, zone: usize) -> bool {
        RINGS
            .iter()
            .find(|ring| self.zones[zone].reach < ring.0 * self.radius)
            .is_some_and(|ring| self.draws[zone] < ring.1)
    }

    /// New zones are as dense as they may be, or as the target needs.
    fn develop(&mut self, count: usize, target: f64, year: Year) {
        const THINNEST: f64 = 0.1;
        let new = self.developed.len()..count;
        self.radius = self.zones[new.clone()].iter().map(|zone| zone.reach).fold(self.radius, f64::max);
        let homes: Vec<_> = new.clone().map(|zone| self.is_for_homes(zone)).collect();
        let room: f64 = new.clone().zip(&homes).filter(|it| *it.1).map(|(zone, _)| self.ceiling(zone)).sum();
        let share = ((target - self.residents) / room.max(1e-9) + 1e-9).clamp(THINNEST, 1.0);
        for (zone, is_home) in new.zip(homes) {
            let people = self.ceiling(zone) * if is_home { share } else { 1.0 };
            self.residents += if is_home { people } else { 0.0 };
            self.developed.push(self.stages.len());
            self.stages.push(Stage { zone, is_home, people, years: year..Year::MAX });
        }
    }

    fn rebuild(&mut self, zone: usize, people: f64, year: Year) {
        let (old, is_home) = (std::mem::replace(&mut self.developed[zone], self.stages.len()), self.is_for_homes(zone));
        let old = &mut self.stages[old];
        old.years.end = year;
        self.residents += if is_home { people } else { 0.0 } - if old.is_home { old.people } else { 0.0 };
        self.stages.push(Stage { zone, is_home, people, years: year..Year::MAX });
    }

    /// Business where the inner rings have moved out over homes or it could be much denser, then homes as the target needs.
    fn redevelop(&mut self, target: f64, least_gain: f64, year: Year) {
        let candidate = |(zone, &stage): (usize, &usize)| Candidate {
            zone,
            cost: self.stages[stage].people,
            gain: self.ceiling(zone) - self.stages[stage].people,
        };
        let was_home = |it: &Candidate| self.stages[self.developed[it.zone]].is_home;
        let is_due = |it: &Candidate| {
            if was_home(it) {
                it.gain > least_gain * it.cost + 1e-6 || !self.is_for_homes(it.zone)
            } else {
                it.gain > 1.5 * it.cost
            }
        };
        let all = self.developed.par_iter().enumerate().map(candidate).filter(is_due);
        let (homes, business): (Vec<_>, Vec<_>) = all.partition(|it| self.is_for_homes(it.zone));
        business.iter().for_each(|it| self.rebuild(it.zone, it.cost + it.gain, year));
        for chosen in knapsack::choose(&homes, target - self.residents) {
            self.rebuild(chosen.zone, chosen.cost + chosen.gain, year);
        }
    }

    /// What the loss of area has not taken off the population, the fullest zones lose.
    fn thin(&mut self, target: f64, year: Year) {
        let mut homes: Vec<_> = self
            .developed
            .iter()
            .map(|&it| &self.stages[it])
            .filter(|it| it.is_home)
            .map(|it| (it.people, it.zone))
            .collect();
        homes.sort_unstable_by(|a, b| a.0.total_cmp(&b.0));
        let share = (target / self.residents.max(1e-9)).min(0.6);
        while let Some((people, zone)) = homes.pop_if(|_| self.residents > target + 1.0) {
            self.rebuild(zone, (people - (self.residents - target)).max(share * people), year);
        }
    }
}
