//! What a simulator is to reach, and how a scenario steers it from year to year.

use std::collections::BTreeMap;

use geo::{Coord, MultiPolygon};
use serde::Deserialize;

use super::simulation::{SimulationSettings, UseSettings};
use crate::model::Year;

#[derive(Default)]
pub struct Plan {
    pub population: Course,
    /// Of developed land.
    pub hectares: Course,
    /// In order of year.
    pub changes: Vec<Change>,
    pub uses: Vec<UseSettings>,
    pub simulation: SimulationSettings,
    pub citysack: CitysackSettings,
}

/// A number in some years, with straight lines between them.
#[derive(Default)]
pub struct Course(pub BTreeMap<Year, f64>);

impl Course {
    /// It stays level before the first year and after the last.
    pub fn at(&self, year: Year) -> Option<f64> {
        let (before, after) = (self.0.range(..=year).next_back(), self.0.range(year..).next());
        let ((&from, &first), (&to, &last)) = (before.or(after)?, after.or(before)?);
        Some(first + (last - first) * f64::from(year - from) / f64::from(to - from).max(1.0))
    }
}

/// What holds from a year on.
pub struct Change {
    pub year: Year,
    /// Where growth is drawn to.
    pub centres: Option<Vec<Coord>>,
    pub price: Option<f64>,
    /// Percentages, and areas that are painted, by the number of their use.
    pub goals: Vec<(usize, f64)>,
    pub paint: Vec<(usize, MultiPolygon)>,
}

/// The `[citysack]` of a scenario.
#[derive(Clone, Copy, Debug, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct CitysackSettings {
    /// The side of a zone, in metres.
    pub zone: f64,
    /// The most people on a hectare, at a centre.
    pub peak: f64,
    /// The standard deviation of that density, as a share of the city's radius.
    pub spread: f64,
    /// Whether zones are turned into streets and buildings.
    pub buildings: bool,
}

impl Default for CitysackSettings {
    fn default() -> Self {
        Self { zone: 80.0, peak: 220.0, spread: 0.5, buildings: true }
    }
}
