//! Made-up streets, lots and buildings. No I/O.

mod assemble;
mod building;
mod citysack;
mod dating;
mod lots;
mod lsystem;
mod network;
mod plan;
mod plot;
mod region;
mod settings;
mod simulation;
mod site;
mod sketch;
#[cfg(test)]
mod tests;
mod vectors;

use std::ops::Range;

use fastrand::Rng;

use crate::model::{Error, Generated, History, Parcel, Report, Result, StreetRank, Year};
pub use building::Form;
use building::Massing;
use network::Graph;
pub use plan::{Change, CitysackSettings, Course, Plan};
pub use settings::{Generator, PatternKind, StreetSettings, ZoneUse};
pub use simulation::{Measure, SimulationSettings, UseSettings};
pub use site::{Centre, Ground, Pattern, Road, Site};

/// What a generator makes. The streets carry their years in the graph.
struct Town {
    graph: Graph,
    buildings: Vec<(Massing, Range<Year>)>,
    lots: Vec<Parcel>,
    zones: Vec<Parcel>,
    /// By edge, if traffic is simulated.
    flows: Vec<Vec<Flow>>,
}

/// A street from a year on.
#[derive(Clone, Copy)]
struct Flow {
    year: Year,
    traffic: u32,
    rank: StreetRank,
}

/// Continues `history`, which may be empty, to the end of its timeline.
pub fn grow(
    generator: Generator,
    site: &Site,
    plan: &Plan,
    history: &mut History,
    seed: u64,
    report: &Report,
) -> Result<Generated> {
    let is_simulated = matches!(generator, Generator::Simulation | Generator::Citysack);
    if is_simulated && plan.population.0.values().all(|&people| people < 1.0) {
        return Err(Error::new("there is no population to house in any year")
            .remedy("Give a `population`, or a `census` that rises above the starting town's."));
    }
    let (graph, mut dice) = (Graph::of_site(site, history)?, Rng::with_seed(seed));
    let town = match generator {
        Generator::LSystem => lsystem::generate(site, graph, &mut dice, report),
        Generator::Zones => sketch::generate(site, graph, &mut dice, report),
        Generator::Simulation => Ok(simulation::generate(site, plan, graph, &mut dice, report)),
        Generator::Citysack => Ok(citysack::generate(site, plan, graph, &mut dice, report)),
    }?;
    if town.buildings.is_empty() && town.zones.is_empty() {
        return Err(Error::new("there is no room for a single building beside a street")
            .remedy("Enlarge the area or the population, or allow a steeper slope."));
    }
    warn_of_shortfall(&town, generator, site, plan, report);
    let _stage = report.stage("Dating", None);
    Ok(assemble::add(town, generator, site, history))
}

fn warn_of_shortfall(town: &Town, generator: Generator, site: &Site, plan: &Plan, report: &Report) {
    let (last, parcels) = (site.ground.years.last, if town.lots.is_empty() { &town.zones } else { &town.lots });
    let residents = parcels.iter().filter(|it| it.years.contains(&last)).fold(0.0, |sum, it| sum + it.residents);
    let target = match generator {
        // Its population is only a guide.
        Generator::LSystem => {
            site.ground.population.filter(|&it| site.ground.density.is_none() && residents < 0.6 * it)
        }
        Generator::Zones => None,
        Generator::Simulation | Generator::Citysack => plan.population.at(last),
    };
    if let Some(target) = target.filter(|&target| residents + 1.0 < target) {
        let warning = Error::new(format!("there is room for only {residents:.0} of the {target:.0} people of {last}"));
        report.warn(warning.remedy("Enlarge the area, or allow denser building."));
    }
}

/// From the standard normal distribution, cut off at three deviations.
fn bell(dice: &mut Rng) -> f64 {
    2.0 * (dice.f64() + dice.f64() + dice.f64() - 1.5)
}

fn between(dice: &mut Rng, least: f64, most: f64) -> f64 {
    least + (most - least) * dice.f64()
}
