//! What has been made up by each year.

use std::collections::BTreeMap;
use std::ops::Range;

use geo::{Area, Euclidean, Length};

use crate::model::{Basis, Generated, History, Kind, Year};

pub struct Total<'a> {
    pub year: Year,
    /// `None` for all uses together, and only that row counts buildings and streets.
    pub usage: Option<&'a str>,
    pub residents: f64,
    pub hectares: f64,
    pub buildings: Option<f64>,
    pub street_km: Option<f64>,
}

pub fn by_year<'a>(history: &History, generated: &'a Generated) -> Vec<Total<'a>> {
    let parcels = if generated.lots.is_empty() { &generated.zones } else { &generated.lots };
    let (first, last) = (parcels.iter().map(|it| it.years.start).min().unwrap_or(Year::MAX), history.timeline.last);
    // For each use, by how much the four sums change in each year.
    let mut changes = BTreeMap::<Option<&str>, BTreeMap<Year, [f64; 4]>>::new();
    let mut add = |usage, years: Range<Year>, column: usize, amount: f64| {
        let changes = changes.entry(usage).or_default();
        changes.entry(years.start.max(first)).or_default()[column] += amount;
        changes.entry(years.end.max(first)).or_default()[column] -= amount;
    };
    for parcel in parcels {
        for usage in [None, Some(parcel.usage.as_str())] {
            add(usage, parcel.years.clone(), 0, parcel.residents);
            add(usage, parcel.years.clone(), 1, parcel.area.unsigned_area() / 1e4);
        }
    }
    for period in history.periods.iter().filter(|period| period.start.basis == Some(Basis::Generated)) {
        let (object, years) =
            (&history.map[period.object], period.start.year.unwrap_or(first)..period.end.year.unwrap_or(Year::MAX));
        let (column, amount) = if object.kind == Kind::Building {
            (2, 1.0)
        } else {
            (3, object.shape.line().map_or(0.0, |it| Euclidean.length(it) / 1e3))
        };
        add(None, years, column, amount);
    }
    let mut totals = Vec::new();
    for (usage, changes) in changes {
        let mut sums = [0.0; 4];
        for year in first..=last {
            sums = changes.get(&year).map_or(sums, |change| [0, 1, 2, 3].map(|at| sums[at] + change[at]));
            let [residents, hectares, buildings, street_km] = sums.map(|sum| (100.0 * sum).round().abs() / 100.0);
            let whole = |sum: f64| usage.is_none().then_some(sum);
            totals.push(Total {
                year,
                usage,
                residents: residents.round(),
                hectares,
                buildings: whole(buildings),
                street_km: whole(street_km),
            });
        }
    }
    totals.sort_by_key(|total| total.year);
    totals
}
