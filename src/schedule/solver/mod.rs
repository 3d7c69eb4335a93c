//! Years for events that depend on each other, after Krecklau, Manthei and
//! Kobbelt (2012). Nothing here knows of streets or buildings.

mod bounds;
mod graph;
mod pace;
mod simulation;
#[cfg(test)]
mod tests;

pub use bounds::{Bounds, Progress};
pub use graph::{Firmness, Graph, NeedId, NeedList};
pub use pace::Pace;
pub use simulation::{Chooser, Outlook, Placement, simulate};

use crate::model::Year;

/// The "year" of what was there before the timeline. It stays so whatever is added to it.
pub const ALWAYS: Year = Year::MIN / 2;

/// The years in which an event may take effect.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Span {
    pub earliest: Year,
    pub latest: Year,
}

/// `lag` years after `year`.
pub fn after(year: Year, lag: u16) -> Year {
    if year == ALWAYS { year } else { year + Year::from(lag) }
}

/// `lag` years before `year`.
pub fn before(year: Year, lag: u16) -> Year {
    if year == ALWAYS { year } else { year - Year::from(lag) }
}
