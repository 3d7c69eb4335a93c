//! Registers write a year such as 1005, 1900 or 9999 where they know none.

use std::collections::BTreeMap;

use serde::Deserialize;

use super::{Error, Result, Window, YEARS, Year, parse_date, parse_number};

/// What a project says that some years stand for: `None` for nothing, or else a date with its words.
#[derive(Clone, Debug, Default, Deserialize)]
#[serde(try_from = "BTreeMap<String, Typed>")]
pub struct Placeholders(BTreeMap<Year, Option<(Window, String)>>);

#[derive(Deserialize)]
#[serde(untagged, expecting = "expected \"unknown\", \"exact\" or a date such as \"before 1901\"")]
enum Typed {
    Year(Year),
    Words(String),
}

impl TryFrom<BTreeMap<String, Typed>> for Placeholders {
    type Error = Error;

    fn try_from(table: BTreeMap<String, Typed>) -> Result<Self> {
        let entry = |(key, meaning): (String, Typed)| {
            let year: Year = key.trim().parse().map_err(|_| {
                Error::new(format!("\"{key}\" is not a year")).remedy("Write them like { 1900 = \"before 1901\" }.")
            })?;
            let words = match meaning {
                Typed::Year(year) => year.to_string(),
                Typed::Words(words) if words.trim().eq_ignore_ascii_case("exact") => year.to_string(),
                Typed::Words(words) if words.trim().eq_ignore_ascii_case("unknown") => return Ok((year, None)),
                Typed::Words(words) => words,
            };
            Ok((year, Some((parse_date(&words)?, words))))
        };
        table.into_iter().map(entry).collect::<Result<_>>().map(Self)
    }
}

/// Reads the dates of one column, and counts its years.
pub struct DateReading<'a> {
    placeholders: &'a Placeholders,
    counts: BTreeMap<Year, usize>,
}

impl<'a> DateReading<'a> {
    pub fn new(placeholders: &'a Placeholders) -> Self {
        Self { placeholders, counts: BTreeMap::new() }
    }

    /// The years that `text` allows, with words for a source. `None` if it stands for "unknown".
    /// It counts as having come `times` times.
    pub fn read(&mut self, text: &str, times: usize) -> Result<Option<(Window, String)>> {
        let window = parse_date(text);
        // A year such as 9999 is no date, but may be a placeholder.
        let leading = || parse_number(text.split('-').next()?).filter(|year| year.fract() == 0.0 && *year < 1e4);
        let year = window.as_ref().map_or_else(|_| leading().map(|year| year as Year), |window| window.only_year());
        year.into_iter().for_each(|year| *self.counts.entry(year).or_default() += times);
        match year.and_then(|year| self.placeholders.0.get(&year)) {
            Some(None) => Ok(None),
            Some(Some((meant, words))) if window.as_ref() != Ok(meant) => {
                Ok(Some((*meant, format!("{text}, read as {words}"))))
            }
            _ => Ok(Some((window?, text.to_owned()))),
        }
    }

    /// A warning for each year that is far commoner than those around it, unless the project explains it.
    /// `table` says where in the project file to do so.
    pub fn spikes(&self, table: &'static str) -> impl Iterator<Item = Error> {
        /// An estate can make any year several times as common as the next.
        const TIMES_IF_ROUND: f64 = 6.0;
        const TIMES: f64 = 40.0;
        self.counts.iter().filter(|(year, _)| !self.placeholders.0.contains_key(year)).filter_map(move |(&year, &count)| {
            let around = (self.counts.range(year - 5..=year + 5).map(|(_, count)| count).sum::<usize>() - count) as f64 / 10.0;
            let is_round = year % 50 == 0 || year < 1200 || [1899, 1901].contains(&year);
            let stands_out = count as f64 >= (around + 1.0) * if is_round { TIMES_IF_ROUND } else { TIMES };
            let is_impossible = !YEARS.contains(&year) || year > 2100;
            let meaning = if is_impossible || year < 1200 { "unknown".to_owned() } else { format!("before {}", year + 1) };
            // A register of a few estates has no other years to compare with.
            (is_impossible || stands_out && (is_round || around >= 1.0)).then(|| {
                Error::new(format!("the year {year} comes {count} times, and those around it {around:.0} times each; it may be a placeholder"))
                    .remedy(format!("Say what it means {table}, as in placeholders = {{ {year} = \"{meaning}\" }}, or \"exact\"."))
            })
        })
    }
}
