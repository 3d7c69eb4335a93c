//! Types of land use, and the valuation functions by which a lot suits each.

use std::collections::BTreeMap;

use serde::Deserialize;

use crate::grow::{Form, PatternKind};
use crate::model::worded_enum;

worded_enum! {
    /// What can be measured of a lot.
    pub enum Measure {
        /// The share of the ten nearest lots that have the same use.
        Cluster = "cluster",
        /// The share of another use in the land around it.
        Influence = "influence",
        /// From 0 at a centre to 1 at the farthest lot.
        Centre = "centre",
        /// Metres to a forest or park.
        Forest = "forest",
        /// Metres to water.
        Water = "water",
        /// Trips a day on its street.
        Traffic = "traffic",
        /// In percent.
        Slope = "slope",
        /// From 0 on the lowest ground to 1 on the highest.
        Elevation = "elevation",
    }
}

worded_enum! {
    /// How a value goes from 0 to 1.
    pub enum Curve {
        /// Evenly.
        Linear = "linear",
        /// Slowly at both ends.
        Gain = "gain",
        /// At once, half way.
        Step = "step",
    }
}

#[derive(Clone, Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Valuation {
    pub by: Measure,
    /// The other use, for its influence.
    pub of: Option<String>,
    /// The measures at which the value is 0 and 1.
    pub worst: f64,
    pub best: f64,
    pub curve: Option<Curve>,
    pub weight: Option<f64>,
}

impl Valuation {
    pub fn value(&self, measure: f64) -> f64 {
        let share = ((measure - self.worst) / (self.best - self.worst)).clamp(0.0, 1.0);
        match self.curve.unwrap_or(Curve::Linear) {
            Curve::Linear => share,
            Curve::Gain => share * share * (3.0 - 2.0 * share),
            Curve::Step => share.round(),
        }
    }
}

/// One `[[use]]` of a scenario.
#[derive(Clone, Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct UseSettings {
    pub name: String,
    /// Its share of the developed land, in percent.
    pub goal: f64,
    /// Without one, its lots stay open.
    pub building: Option<Form>,
    /// The frontage and the depth.
    pub lot: Option<[f64; 2]>,
    /// From the street, and from the neighbours.
    pub setbacks: Option<[f64; 2]>,
    /// Floor space for each square metre of an average lot, at a price of 100.
    pub floor_ratio: Option<f64>,
    pub pattern: Option<PatternKind>,
    /// How much its trips are drawn to other uses, where that is not 1.
    #[serde(default)]
    pub trips_to: BTreeMap<String, f64>,
    #[serde(default)]
    pub values: Vec<Valuation>,
}

impl UseSettings {
    pub fn defaults() -> Vec<Self> {
        #[derive(Deserialize)]
        struct File {
            r#use: Vec<UseSettings>,
        }
        toml::from_str::<File>(include_str!("uses.toml")).expect("the defaults are sound").r#use
    }

    pub fn lot_size(&self) -> [f64; 2] {
        self.lot.or(self.building.map(Form::lot)).unwrap_or([110.0, 80.0])
    }
}

/// The `[simulation]` of a scenario.
#[derive(Clone, Copy, Debug, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct SimulationSettings {
    /// How far, in metres, growth strays from the nearest open ground.
    pub scatter: f64,
    /// The trips a day at which a planned street is built, and a main one is widened once and twice.
    pub traffic: [f64; 3],
    /// The metres that a right-angle turn counts for.
    pub turn: f64,
    /// The percentage of lots whose use is reviewed in a year.
    pub review: f64,
}

impl Default for SimulationSettings {
    fn default() -> Self {
        Self { scatter: 120.0, traffic: [30.0, 300.0, 1500.0], turn: 500.0, review: 25.0 }
    }
}
