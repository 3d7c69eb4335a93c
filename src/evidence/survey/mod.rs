//! Vector maps of one year: what they draw stood, and the rest of its kind did not.

mod footprints;
mod lines;

use std::cmp::Reverse;
use std::path::PathBuf;

use geo::{Intersects, MultiPolygon, Rect, Scale};
use rayon::prelude::*;
use rustc_hash::FxHashSet;
use serde::Deserialize;
use smol_str::{SmolStr, format_smolstr};

use super::short_name;
use super::value::parse_value;
use crate::gis::{Clip, Crs, Feature, VectorLayer, lines_of, valid_area};
use crate::model::{
    Attribute, CityMap, Claim, Error, Evidence, Kind, Object, ObjectId, Report, Result, Shape, Strength, Value, Year,
    parse_height,
};

const ATTRIBUTES: [Attribute; 3] = [Attribute::Height, Attribute::Class, Attribute::Name];

/// One `[[survey]]` of a project.
#[derive(Clone, Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct SurveySettings {
    pub year: Year,
    pub kind: Kind,
    pub file: PathBuf,
    pub layer: Option<String>,
    pub crs: Option<Crs>,
    /// Polygons outside which the survey is silent.
    pub area: Option<PathBuf>,
    /// How far a tracing may be off, in metres.
    pub tolerance: Option<f64>,
    /// Whether one outline may stand for a whole block of houses.
    #[serde(default)]
    pub blocks: bool,
    /// The field that names a lost object.
    pub id: Option<String>,
    /// The fields that state an attribute in that year.
    pub height: Option<String>,
    pub class: Option<String>,
    pub name: Option<String>,
}

/// What matching found for the features of one survey, each known by its position in the file.
#[derive(Default)]
struct Matches {
    drawn: Vec<(usize, ObjectId)>,
    lost: Vec<(usize, Shape)>,
}

struct Survey<'a> {
    settings: &'a SurveySettings,
    area: Option<MultiPolygon>,
    /// Their values are the height, the class, the name and the id.
    features: Vec<Feature>,
    drawn: Vec<(usize, ObjectId)>,
}

pub fn add(
    settings: &[SurveySettings],
    clip: Option<&Clip>,
    map: &mut CityMap,
    evidence: &mut Evidence,
    crs: &Crs,
    report: &Report,
) -> Result<()> {
    if settings.is_empty() {
        return Ok(());
    }
    let stage = report.stage("Matching surveys", Some(settings.len() as u64));
    let mut newest_first: Vec<_> = settings.iter().collect();
    // A lost object takes its shape from the first survey to draw it, and later maps are the more exact.
    newest_first.sort_by_key(|settings| Reverse(settings.year));
    let (town, metric_clip) = (map.bounds(), clip.map(|clip| clip.in_crs(crs)).transpose()?);
    let read_all: Vec<_> = newest_first.into_par_iter().map(|settings| read(settings, town, clip, crs)).collect();
    let surveys = Error::all(read_all.into_iter().map(|survey| {
        let mut survey = survey?;
        survey.match_with(map, metric_clip.as_ref(), report);
        stage.advance(1);
        Ok(survey)
    }))?;
    // Presence is stated first, so that it prevails where two surveys of one year disagree.
    Error::all(surveys.iter().map(|survey| survey.state_drawn(evidence)))?;
    surveys.iter().for_each(|survey| survey.state_absent(map, evidence));
    Ok(())
}

fn read<'a>(settings: &'a SurveySettings, town: Option<Rect>, clip: Option<&Clip>, crs: &Crs) -> Result<Survey<'a>> {
    if settings.tolerance.is_some_and(|metres| !(0.1..=100.0).contains(&metres)) {
        return Err(Error::new("the survey's tolerance is not between 0.1 and 100 m")
            .in_file(&settings.file)
            .remedy("Give how far the tracing may be off."));
    }
    let mut layer = VectorLayer::open(&settings.file, settings.layer.as_deref())?.assuming(settings.crs.as_ref());
    layer.check_near(town, crs)?;
    if let Some(clip) = clip {
        // Objects at the edge reach beyond it, and so do their tracings.
        let window = clip.in_crs(layer.crs()?)?.bounds.scale(1.5);
        layer = layer.within(window);
    }
    let fields =
        [(&settings.height, "height"), (&settings.class, "class"), (&settings.name, "name"), (&settings.id, "")];
    let fields = Error::all(fields.map(|(chosen, usual)| match chosen {
        Some(chosen) => layer.required_field(chosen).map(Some),
        None => Ok(layer.field(usual)),
    }))?;
    let area =
        settings.area.as_deref().map(|file| VectorLayer::read_area(file, settings.crs.as_ref(), crs)).transpose()?;
    Ok(Survey { settings, area, features: layer.read(&fields, crs)?, drawn: Vec::new() })
}

impl Survey<'_> {
    fn match_with(&mut self, map: &mut CityMap, clip: Option<&Clip>, report: &Report) {
        let SurveySettings { kind, file, tolerance, blocks, .. } = self.settings;
        let geometries: Vec<_> = self.features.iter_mut().map(|feature| feature.geometry.take()).collect();
        let Matches { drawn, mut lost } = if *kind == Kind::Building {
            let traced: Vec<_> = geometries.into_par_iter().map(|geometry| valid_area(geometry?)).collect();
            self.skip_where(traced.iter().map(Option::is_none), "features that are not polygons", report);
            footprints::matches(traced, map, tolerance.unwrap_or(footprints::TOLERANCE), *blocks)
        } else {
            let traced: Vec<_> =
                geometries.into_iter().map(|geometry| geometry.map(lines_of).unwrap_or_default()).collect();
            self.skip_where(traced.iter().map(Vec::is_empty), "features that are not lines", report);
            lines::matches(&traced, map, *kind, tolerance.unwrap_or(lines::TOLERANCE))
        };
        if drawn.is_empty() && map.of_kind(*kind).next().is_some() && self.area.is_none() {
            report.warn(
                Error::new(format!(
                    "nothing in it matches a {kind} of the map, so all of them count as absent in {}",
                    self.settings.year
                ))
                .in_file(file)
                .remedy("Check its kind and CRS, or give it an area if it covers only a part of the town."),
            );
        }
        // What crosses the edge may match something that the clip has taken away.
        let is_cut =
            |(_, shape): &mut (usize, Shape)| clip.is_some_and(|clip| !shape.corners().all(|at| clip.contains(at)));
        for (position, _) in lost.extract_if(.., is_cut) {
            report.skip(
                file,
                "features at or beyond the edge of the clip area",
                format_args!("feature {}", self.features[position].number),
            );
        }
        self.drawn = drawn;
        self.add_lost(lost, map);
    }

    fn skip_where(&self, unusable: impl Iterator<Item = bool>, reason: &str, report: &Report) {
        for (feature, _) in self.features.iter().zip(unusable).filter(|&(_, unusable)| unusable) {
            report.skip(&self.settings.file, reason, format_args!("feature {}", feature.number));
        }
    }

    fn add_lost(&mut self, lost: Vec<(usize, Shape)>, map: &mut CityMap) {
        if lost.is_empty() {
            return;
        }
        let SurveySettings { kind, file, year, .. } = self.settings;
        let mut taken: FxHashSet<SmolStr> = map.of_kind(*kind).map(|(_, object)| object.id.clone()).collect();
        let stem = file.file_stem().unwrap_or_default().to_string_lossy();
        for (position, shape) in lost {
            let feature = &self.features[position];
            let [height, class, name, id] = std::array::from_fn(|n| feature.values[n].clone());
            let wanted = id.unwrap_or_else(|| format_smolstr!("{stem}/{}", feature.number));
            let mut others = (2..).map(|n| format_smolstr!("{wanted}@{year}#{n}"));
            let id = if taken.insert(wanted.clone()) {
                Some(wanted.clone())
            } else {
                others.find(|id| taken.insert(id.clone()))
            };
            let height = height.as_deref().and_then(parse_height);
            let object = Object::new(id.unwrap_or_default(), *kind, shape);
            self.drawn.push((position, map.push(Object { class, name, height, stands_today: false, ..object })));
        }
    }

    fn source(&self, evidence: &mut Evidence) -> crate::model::SourceId {
        evidence.source(&short_name(&self.settings.file), Strength::Survey)
    }

    fn state_drawn(&self, evidence: &mut Evidence) -> Result<()> {
        let SurveySettings { year, file, height, class, name, .. } = self.settings;
        let source = self.source(evidence);
        for &(position, object) in &self.drawn {
            evidence.state(object, Value::Exists(true), Claim::Held(*year), source);
            let feature = &self.features[position];
            for ((attribute, field), text) in ATTRIBUTES.into_iter().zip([height, class, name]).zip(&feature.values) {
                if let Some(text) = text.as_ref().filter(|_| field.is_some()) {
                    let located = |error: Error| error.in_file(file).at(format_args!("feature {}", feature.number));
                    evidence.state(object, parse_value(attribute, text).map_err(located)?, Claim::Held(*year), source);
                }
            }
        }
        Ok(())
    }

    fn state_absent(&self, map: &CityMap, evidence: &mut Evidence) {
        let source = self.source(evidence);
        let is_covered = |object: &Object| {
            object.kind == self.settings.kind
                && self.area.as_ref().is_none_or(|area| area.intersects(&object.shape.centre()))
        };
        let mut is_absent: Vec<_> = map.objects.par_iter().map(is_covered).collect();
        self.drawn.iter().for_each(|&(_, object)| is_absent[object.index()] = false);
        for (object, _) in map.iter().filter(|(object, _)| is_absent[object.index()]) {
            evidence.state(object, Value::Exists(false), Claim::Held(self.settings.year), source);
        }
    }
}
