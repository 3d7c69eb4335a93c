//! Reconstructs how a city grew, from today's map, old scans and dated facts.

mod evidence;
mod georef;
mod gis;
mod landuse;
mod import;
mod model;
mod output;
mod project;
mod schedule;

pub use gis::{Crs, Overwrite};
pub use landuse::{LandUseSettings, LandUseSummary, write_land_use};
pub use model::{Error, Kind, Listener, Report, Result, Skipped, Timeline, Window, Year};
pub use project::ReportFile;
pub use schedule::{Moment, Needs, Plan, PlannedEvent, Rule, Score};
