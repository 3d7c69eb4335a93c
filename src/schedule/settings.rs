use std::collections::BTreeMap;

use serde::Deserialize;

use crate::model::{Error, Kind, Result};

/// The `[schedule]` table of a project.
#[derive(Clone, Debug, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct ScheduleSettings {
    /// Where growth starts, as longitude and latitude.
    pub centres: Vec<[f64; 2]>,
    /// How near a street or another building must be for a building to be built, in metres.
    pub reach: f64,
    /// The years that construction takes.
    pub durations: BTreeMap<Kind, u16>,
    /// The weight of each score, by its name.
    pub weights: BTreeMap<String, f64>,
    pub shape: Option<ShapeSettings>,
    /// The share of industrial buildings to aim at, among those and dwellings.
    pub industrial_share: Option<f64>,
}

/// The land-use classes in which the city may grow.
#[derive(Clone, Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct ShapeSettings {
    pub layer: String,
    pub classes: Vec<String>,
}

impl Default for ScheduleSettings {
    fn default() -> Self {
        Self {
            centres: Vec::new(),
            reach: 60.0,
            durations: BTreeMap::new(),
            weights: BTreeMap::new(),
            shape: None,
            industrial_share: None,
        }
    }
}

impl ScheduleSettings {
    pub fn check(&self) -> Result<()> {
        let wrong = |cause: &str, remedy: &str| Err(Error::new(cause).at("[schedule]").remedy(remedy));
        if !(self.reach > 0.0 && self.reach.is_finite()) {
            return wrong("reach is not a distance", "Give it in metres, such as reach = 60.");
        }
        if self.industrial_share.is_some_and(|share| !(0.0..=1.0).contains(&share)) {
            return wrong("industrial_share is not between 0 and 1", "Write 0.1 for one building in ten.");
        }
        if let Some((name, _)) = self.weights.iter().find(|(_, weight)| !weight.is_finite()) {
            return wrong(&format!("the weight of {name} is not a number"), "Write 0 to switch a score off.");
        }
        if self.centres.iter().any(|[lon, lat]| !(lon.abs() <= 180.0 && lat.abs() <= 90.0)) {
            return wrong(
                "a centre is not a longitude and latitude",
                "Give degrees, such as centres = [[6.08, 50.78]].",
            );
        }
        Ok(())
    }
}
