//! Years, objects, statements and histories: what every stage agrees on. No I/O.

mod city;
mod date;
mod diagnosis;
mod error;
mod grid;
mod history;
mod land_colours;
mod land_use;
mod measure;
mod noise;
mod picture;
mod placeholders;
mod plane;
mod reasons;
mod report;
mod scene;
mod statement;
pub mod statistics;
mod time;
mod verdict;
mod words;

pub use city::{CityMap, Kind, Object, ObjectId, Shape, StreetRank};
pub use date::parse_date;
pub use diagnosis::{Diagnosis, DistortedCell, MethodError, PointError};
pub use error::{Error, Result, closest_word};
pub use grid::{Grid, Surface};

pub use history::{Basis, Conflict, Dating, Estimate, History, Period, Severity};
pub use land_colours::{Cover, class_colours, hex_colour};
pub use land_use::{LandUseLayer, LandUsePatch};
pub use measure::{parse_height, parse_number};
pub use noise::noise;
pub use picture::Picture;
pub use placeholders::{DateReading, Placeholders};
pub use plane::squared_distance;
pub use reasons::{Reason, Reasons, Related, Topic};
pub use report::{Listener, Report, Skipped, Stage};
pub use scene::{Backdrop, Dated, Scene};
pub use statement::{Attribute, Claim, Evidence, SourceId, Statement, Strength, Value};
pub use time::{Timeline, Window, YEARS, Year};
pub use verdict::Verdict;
pub use words::unknown_word;
pub(crate) use words::worded_enum;
