//! Reading a project's scans: for review, and as evidence.

use std::path::Path;

use serde::Serialize;

use super::Project;
use super::sources::Sources;
use crate::evidence::reading::{self, Reading};
use crate::georef::{Georeference, MapSettings};
use crate::gis::{OutputFile, Overwrite};
use crate::import::Present;
use crate::model::{Error, Kind, Report, Result, Year};
use crate::output::write_verdicts;

/// What the scans of one year draw of one kind of object.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct ReadSummary {
    /// `buildings`, `streets` or `railways`.
    pub layer: String,
    /// How many are drawn.
    pub drawn: usize,
    /// How many are on the sheet and not drawn.
    pub not_drawn: usize,
    /// How many of both are too doubtful to count as evidence.
    pub doubtful: usize,
    /// Whether the scans draw no objects of this kind at all.
    pub is_left_out: bool,
}

fn name(map: &MapSettings) -> String {
    map.image.file_name().unwrap_or_default().to_string_lossy().into_owned()
}

fn read(map: &MapSettings, scan: &Georeference, present: &Present, report: &Report) -> Result<Reading> {
    let reading = reading::read(scan, map.year, &present.map, &present.evidence, &present.crs, report)?;
    if reading.verdicts.is_empty() {
        let warning = Error::new("nothing of today's map could be found on it").in_file(&map.image);
        report.warn(warning.remedy("Check in QGIS that it lies in the right place, or paint what it shows."));
    }
    Ok(reading)
}

impl Sources {
    /// Adds what the scans with `read = true` show. The newest goes first: if it lacks a
    /// building, then what an older one draws there was another.
    pub(super) fn read_scans(&mut self, maps: &[MapSettings], report: &Report) -> Result<()> {
        let mut wanted: Vec<_> = maps.iter().zip(&self.georeferences).filter(|(map, _)| map.read).collect();
        wanted.sort_by_key(|(map, _)| std::cmp::Reverse(map.year));
        for (map, scan) in wanted {
            let reading = read(map, scan, &self.present, report)?;
            let stated = reading::state(&reading, map.year, &name(map), &self.present.map, &mut self.present.evidence);
            if let unused @ 1.. = reading.verdicts.len() - stated {
                let example = format_args!("those that `urbichron read --year {}` lists first", map.year);
                report.skip_many(
                    &map.image,
                    "readings that are doubtful, overridden, or of missing paths",
                    unused as u64,
                    example,
                );
            }
        }
        Ok(())
    }
}

impl Project {
    /// Writes which of today's objects the scans of `year` draw to the GeoPackage `output`.
    /// The year may be left out if all scans have the same.
    pub fn read(
        mut self,
        year: Option<Year>,
        output: impl AsRef<Path>,
        overwrite: Overwrite,
        report: &Report,
    ) -> Result<Vec<ReadSummary>> {
        let mut years: Vec<_> = self.settings.map.iter().map(|map| map.year).collect();
        years.sort_unstable();
        years.dedup();
        let Some(year) =
            year.or(years.first().copied().filter(|_| years.len() == 1)).filter(|year| years.contains(year))
        else {
            let listed: Vec<_> = years.iter().map(Year::to_string).collect();
            let cause =
                year.map_or("it has no single scan to read".to_owned(), |year| format!("it has no scan of {year}"));
            let remedy = if years.is_empty() {
                "Add a [[map]].".to_owned()
            } else {
                format!("Choose a year: {}.", listed.join(", "))
            };
            return Err(Error::new(cause).in_file(&self.file).remedy(remedy).and(self.faults));
        };
        let output = output.as_ref();
        if !output.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("gpkg")) {
            return Err(Error::new("the output is a GeoPackage").in_file(output).remedy("End its name in .gpkg."));
        }
        let file = OutputFile::create(output, overwrite, &self.settings.files())?;
        self.settings.map.retain(|map| map.year == year);
        self.settings.map.iter_mut().for_each(|map| map.read = false);
        self.settings.landuse.clear();
        let Sources { present, georeferences, .. } = self.read_sources(report)?;
        let names: Vec<_> = self.settings.map.iter().map(name).collect();
        let (mut verdicts, mut left_out) = (Vec::new(), Vec::new());
        for ((map, scan), name) in self.settings.map.iter().zip(&georeferences).zip(&names) {
            let reading = read(map, scan, &present, report)?;
            verdicts.extend(reading.verdicts.into_iter().map(|verdict| (year, name.as_str(), verdict)));
            left_out.extend(reading.undrawn_kinds);
        }
        // Where sheets overlap, one that draws an object is right.
        verdicts.sort_by(|a, b| a.2.object.cmp(&b.2.object).then(b.2.confidence.total_cmp(&a.2.confidence)));
        verdicts.dedup_by_key(|it| it.2.object);
        write_verdicts(&present.map, &verdicts, &present.crs, file.draft()).map_err(|error| error.in_file(output))?;
        file.commit()?;
        let summary = |kind: Kind| {
            let own = || verdicts.iter().map(|it| it.2).filter(|verdict| present.map[verdict.object].kind == kind);
            let (drawn, doubtful) =
                (own().filter(|it| it.is_drawn()).count(), own().filter(|it| !it.is_confident()).count());
            let is_left_out = own().count() == 0 && left_out.contains(&kind);
            ReadSummary {
                layer: kind.layer().to_owned(),
                drawn,
                not_drawn: own().count() - drawn,
                doubtful,
                is_left_out,
            }
        };
        Ok(Kind::ALL.map(summary).into())
    }
}
