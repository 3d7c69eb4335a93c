//! Reconstructs how a city grew, from today's map, old scans and dated facts.

mod gis;
mod model;
mod project;

pub use gis::{Crs, Overwrite};
pub use model::{Error, Kind, Listener, Report, Result, Skipped, Timeline, Window, Year};
pub use project::ReportFile;
