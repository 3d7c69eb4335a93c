//! Gives every object dates that agree with all the evidence. No I/O.
//!
//! Statements become events with windows (`plan`), rules make events wait for
//! each other (`rules`), and the `solver` fills the years in the order of the `scores`.

mod periods;
mod placing;
mod plan;
mod rules;
mod scores;
mod self_check;
mod settings;
mod solver;
mod street_dates;
mod surroundings;
#[cfg(test)]
mod tests;

use geo::Coord;

pub use plan::{Plan, PlannedEvent};
pub use rules::{Needs, Rule};
pub use scores::{Moment, Score};
pub use settings::ScheduleSettings;

use placing::Solvable;
use rules::{Access, ClearedSite, Network};
use scores::{Balance, Chance, Dependants, MajorRoads, NearCentre, Scorer, Shape, Urgency};
use surroundings::Surroundings;

use crate::model::{CityMap, Conflict, Evidence, Kind, LandUseLayer, Period, Report, Result, Timeline};

/// What a schedule is made from.
#[derive(Clone, Copy)]
pub struct Inputs<'a> {
    pub map: &'a CityMap,
    pub evidence: &'a Evidence,
    pub timeline: Timeline,
    pub land_use: &'a [LandUseLayer],
    pub settings: &'a ScheduleSettings,
    /// The centres of the settings, in the map's CRS.
    pub centres: &'a [Coord],
    pub seed: u64,
}

/// A library user's own rules and scores.
#[derive(Default)]
pub struct Extensions {
    pub rules: Vec<Box<dyn Rule>>,
    pub scores: Vec<Box<dyn Score>>,
}

/// The dates of every object.
#[derive(Debug, PartialEq)]
pub struct Schedule {
    pub periods: Vec<Period>,
    /// Conflicts first, then notes.
    pub conflicts: Vec<Conflict>,
}

pub fn schedule(inputs: Inputs, extensions: &mut Extensions, report: &Report) -> Result<Schedule> {
    let Inputs { map, evidence, timeline, land_use, settings, centres, seed } = inputs;
    let _stage = report.stage("Scheduling", None);
    let plan = Plan::new(map, evidence, timeline);
    let surroundings = Surroundings::new(&plan, settings.reach);
    let built_in: [&dyn Rule; 4] =
        [&ClearedSite, &Network(Kind::Street), &Network(Kind::Railway), &Access(&surroundings)];
    let all_rules = built_in.into_iter().chain(extensions.rules.iter().map(|rule| rule.as_ref() as &dyn Rule));
    let dependencies = rules::dependencies(&plan, &settings.durations, all_rules);
    let graph = &dependencies.graph;

    let mut near_centre = NearCentre::new(&plan, centres);
    let solvable = Solvable::new(&plan, graph, |event| near_centre.distance(plan.centre(event)));
    let built_in: [&mut dyn Score; 7] = [
        &mut Urgency,
        &mut Dependants,
        &mut near_centre,
        &mut MajorRoads::new(&plan, |event| solvable.has_choice(event)),
        &mut Shape::new(settings.shape.as_ref(), land_use)?,
        &mut Balance::new(&plan, land_use, settings.industrial_share),
        &mut Chance { seed },
    ];
    let all_scores =
        built_in.into_iter().chain(extensions.scores.iter_mut().map(|score| score.as_mut() as &mut dyn Score));
    let scorer = Scorer::new(all_scores.collect(), &settings.weights)?;
    let deferred = solvable.deferred();
    let years = street_dates::date_streets(&plan, graph, &surroundings, &deferred, solvable.place(scorer));

    let mut conflicts = placing::notes(&plan, &dependencies, &years);
    conflicts.extend(plan.conflicts.iter().chain(&dependencies.given_way).cloned());
    conflicts.sort();
    conflicts.dedup();
    let periods = periods::periods(&plan, &years);
    self_check::self_check(&plan, graph, &years, &periods, &conflicts)?;
    Ok(Schedule { periods, conflicts })
}
