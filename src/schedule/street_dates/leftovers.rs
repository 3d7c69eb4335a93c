//! The streets that no dated building asks for.

use super::demand::Demand;
use super::{Streets, UNPLACED};
use crate::model::StreetRank;
use crate::schedule::plan::EventId;
use crate::schedule::solver::ALWAYS;

/// A group of leftovers up to this many metres is a link within its quarter, and takes its date from there.
const LONGEST_LINK: f64 = 1500.0;
/// A group with this many undated buildings is a quarter of unknown age.
const UNDATED_QUARTER: u32 = 3;

impl Streets<'_> {
    /// Country roads and undated quarters: nothing can be said of them, and dated streets may join them.
    pub(super) fn keep_large_leftovers_undated(&mut self) {
        for group in self.leftover_groups() {
            let length: f64 = group.iter().map(|&street| self.length(street)).sum();
            if length > LONGEST_LINK || self.undated_buildings(&group) >= UNDATED_QUARTER {
                group.iter().for_each(|street| self.years[street.index()] = ALWAYS);
            }
        }
    }

    /// A main road comes with the first street that it joins, and a mere link with the last.
    pub(super) fn date_small_leftovers(&mut self) {
        let mut groups = self.leftover_groups();
        groups.sort_by_key(|group| !self.is_major(group[0]));
        for group in groups {
            let joined = group.iter().flat_map(|&street| self.joined_to(street));
            let years = joined.map(|street| self.years[street.index()]).filter(|&year| year != UNPLACED);
            let year =
                if self.is_major(group[0]) || self.undated_buildings(&group) > 0 { years.min() } else { years.max() };
            let year = year.filter(|&year| year <= self.plan.timeline.last).unwrap_or(ALWAYS);
            group.iter().for_each(|street| self.years[street.index()] = year);
        }
    }

    /// The unplaced leftovers in connected groups, with main roads apart from the rest.
    fn leftover_groups(&self) -> Vec<Vec<EventId>> {
        let is_leftover =
            |street: usize| matches!(self.demands[street], Demand::Unknown { .. }) && self.years[street] == UNPLACED;
        let mut is_left: Vec<_> = (0..self.years.len()).map(is_leftover).collect();
        let mut groups = Vec::new();
        for first in self.plan.ids() {
            if !std::mem::take(&mut is_left[first.index()]) {
                continue;
            }
            let (mut group, mut visited) = (vec![first], 0);
            while let Some(&street) = group.get(visited) {
                let alike = self.joined_to(street).filter(|&next| self.is_major(next) == self.is_major(first));
                group.extend(alike.filter(|next| std::mem::take(&mut is_left[next.index()])));
                visited += 1;
            }
            groups.push(group);
        }
        groups
    }

    fn is_major(&self, street: EventId) -> bool {
        self.rank(street) >= StreetRank::Collector
    }

    fn undated_buildings(&self, group: &[EventId]) -> u32 {
        let undated = |street: &EventId| match self.demands[street.index()] {
            Demand::Unknown { undated } => undated,
            _ => 0,
        };
        group.iter().map(undated).sum()
    }
}
