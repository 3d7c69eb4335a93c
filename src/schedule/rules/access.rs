use rayon::prelude::*;

use super::{Needs, Rule};
use crate::model::Kind;
use crate::schedule::plan::{EventId, Plan};
use crate::schedule::solver::Firmness;
use crate::schedule::surroundings::{Surroundings, radius};

/// How many neighbours a building can choose from.
const BUILDING_CHOICES: usize = 6;

/// A building needs a street or another building nearby.
pub struct Access<'a>(pub &'a Surroundings);

impl Rule for Access<'_> {
    fn apply(&self, plan: &Plan, needs: &mut Needs) {
        // A map without streets says nothing about access.
        if !self.0.has_streets {
            return;
        }
        let note = format!("Built with no street or building within {} m.", self.0.reach);
        let builds = plan.par_ids().filter(|&event| needs_access(plan, event));
        let found: Vec<_> = builds.map(|event| (event, self.options(plan, event))).collect();
        for (event, options) in found {
            if !(options.is_empty() && plan[event].is_open()) {
                needs.add(event, options, Firmness::Support, &note);
            }
        }
    }
}

/// An old site may have been reached by a street that is gone, so today's streets say nothing of it.
fn needs_access(plan: &Plan, event: EventId) -> bool {
    let is_old_site = plan[event].site.is_some() || plan.map[plan[event].object].is_stand_in();
    plan[event].is_construction() && plan.kind(event) == Kind::Building && !is_old_site
}

impl Access<'_> {
    fn options(&self, plan: &Plan, event: EventId) -> Vec<EventId> {
        let building = plan[event].object;
        let streets = self.0.streets_near(building);
        let mut options: Vec<_> = streets.flat_map(|street| plan.may_stand_for(street, event)).collect();
        // A street that is free to be older always serves. And a dated
        // neighbour is no reason to give a date to a building that has none.
        if plan[event].is_open() || options.iter().any(|&street| plan[street].is_open()) {
            return options;
        }
        let reach = self.0.reach + radius(&plan.map[building]);
        let around = self.0.buildings_around(plan.centre(event)).take_while(|&(_, distance)| distance <= reach);
        let neighbours = around.map(|(other, _)| other).filter(|&other| other != building).take(BUILDING_CHOICES);
        options.extend(neighbours.flat_map(|other| plan.may_stand_for(other, event)));
        options
    }
}
