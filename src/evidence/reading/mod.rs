//! Which of today's objects a scan draws.
//!
//! Every shape to look for is known, so nothing has to be recognised. The fit is tightened by `matching` edges.
//! Then the scan teaches its own style: what lies under today's objects, and not under displaced copies of them.

mod context;
mod edges;
mod field;
mod footprints;
mod frames;
mod learner;
mod lines;
mod marks;
mod matching;
mod page;
mod statements;

use geo::{Coord, Intersects};
use rayon::prelude::*;

use crate::georef::Georeference;
use crate::gis::Crs;
use crate::model::{CityMap, Evidence, Kind, Report, Result, Verdict, Year};
use marks::Outline;
use page::Page;
pub use statements::{known_states, state};

/// What one scan shows.
#[derive(Default)]
pub struct Reading {
    /// For the objects on the sheet, of the kinds that it draws, by object.
    pub verdicts: Vec<Verdict>,
    /// The kinds that lie on the sheet, and that it does not draw.
    pub undrawn_kinds: Vec<Kind>,
}

/// Reads a scan of `year`. What the `evidence` says of that year helps to learn its style.
pub fn read(
    scan: &Georeference,
    year: Year,
    map: &CityMap,
    evidence: &Evidence,
    crs: &Crs,
    report: &Report,
) -> Result<Reading> {
    let page = Page::warp(scan, crs, report)?;
    let stage = report.stage("Matching the scan to today's map", None);
    let mut outlines = marks::outlines(map, &page);
    let fit = matching::fit(&page, &outlines);
    outlines.par_iter_mut().for_each(|outline| outline.points.iter_mut().for_each(|at| *at = *at + fit.field.at(*at)));
    outlines.retain(|outline| outline.is_on(&page));
    drop(stage);

    let _stage = report.stage("Reading the scan", None);
    let (known, ground) = (known_states(map, evidence, year), marks::Ground::new(&page, &outlines, fit.half_width));
    let (mut reading, mut odds): (_, Vec<(&Outline, f32)>) = (Reading::default(), Vec::new());
    for kind in Kind::ALL {
        let own: Vec<_> = outlines.iter().filter(|outline| outline.kind == kind).collect();
        let labels: Vec<_> = own.iter().map(|outline| known[outline.object.index()]).collect();
        let read = match kind {
            _ if own.is_empty() => continue,
            Kind::Building => {
                footprints::read(&page, &ground, &own, &labels).map(|it| context::among_neighbours(&own, it))
            }
            _ => {
                lines::read(&page, &ground, &own, &labels, fit.half_width).map(|it| context::in_network(map, &own, it))
            }
        };
        match read {
            Some(read) => odds.extend(own.into_iter().zip(read)),
            None => reading.undrawn_kinds.push(kind),
        }
    }

    let drawn: Vec<_> = odds.iter().filter(|(_, odds)| *odds > 2.0).map(|(outline, _)| outline.centre()).collect();
    let mapped = frames::mapped_area(&page, &drawn);
    let verdict = |&(outline, odds): &(&Outline, f32)| {
        /// Leans to "not drawn", and is no evidence.
        const IN_MARGIN: f32 = -0.2;
        let odds = if odds < IN_MARGIN && !mapped.intersects(&outline.centre()) { IN_MARGIN } else { odds };
        Verdict { object: outline.object, confidence: learner::chance(odds) }
    };
    reading.verdicts = odds.par_iter().map(verdict).collect();
    reading.verdicts.sort_by_key(|verdict| verdict.object);
    Ok(reading)
}

/// Places where today's map and the scan are seen to agree: where the rough warp has put
/// each, and where it belongs. They are evenly spread, and at most a few hundred.
pub fn matches(scan: &Georeference, map: &CityMap, crs: &Crs, report: &Report) -> Result<Vec<(Coord, Coord)>> {
    let page = Page::warp(scan, crs, report)?;
    let _stage = report.stage("Matching the scan to today's map", None);
    let fit = matching::fit(&page, &marks::outlines(map, &page));
    Ok(fit.anchors.into_iter().map(|at| (page.map(at + fit.field.at(at)), page.map(at))).collect())
}

/// From 0 to 1, for choices that need only be even. It goes by the place, so ids and threads do not show.
fn lot(place: Coord, draw: usize) -> f64 {
    crate::model::noise(draw as u64, place * 7.3)
}
