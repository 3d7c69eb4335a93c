//! Scores that keep events from piling up at the end of a window.

use super::{Moment, Score};
use crate::schedule::plan::PlannedEvent;

/// The fewer years are left, the sooner.
pub struct Urgency;

impl Score for Urgency {
    fn name(&self) -> &str {
        "urgency"
    }

    fn default_weight(&self) -> f64 {
        4.0
    }

    fn rate(&self, _: PlannedEvent, moment: Moment) -> f64 {
        1.0 / f64::from((moment.deadline() - moment.year()).max(1))
    }
}

/// The more events wait for this one, the sooner.
pub struct Dependants;

impl Score for Dependants {
    fn name(&self) -> &str {
        "dependants"
    }

    fn rate(&self, _: PlannedEvent, Moment(outlook): Moment) -> f64 {
        // A plain share would be next to nothing for all but a few events of a large city.
        match outlook.dependants {
            0 => 0.0,
            count => (f64::from(count).ln_1p() / (outlook.remaining as f64).ln_1p()).min(1.0),
        }
    }
}
