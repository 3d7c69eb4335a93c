//! What a scan draws, as a GeoPackage for review.

use std::path::Path;

use geo::Geometry;

use crate::gis::FieldType::{Integer, Real, Text};
use crate::gis::{Crs, Record, Records, VectorFormat, VectorWriter};
use crate::model::{CityMap, Kind, Result, Shape, Verdict, Year};

/// Each layer begins with its least certain objects.
pub fn write_verdicts(map: &CityMap, verdicts: &[(Year, &str, Verdict)], crs: &Crs, path: &Path) -> Result<()> {
    let columns = [
        ("id", Text),
        ("name", Text),
        ("drawn", Integer),
        ("confidence", Real),
        ("doubt", Real),
        ("year", Integer),
        ("scan", Text),
    ];
    let mut verdicts = verdicts.to_vec();
    verdicts.sort_by(|a, b| b.2.doubt().total_cmp(&a.2.doubt()));
    let mut writer = VectorWriter::create(path, VectorFormat::GeoPackage)?;
    for kind in Kind::ALL {
        let record = |&(year, scan, verdict): &(Year, &str, Verdict)| {
            let object = Some(&map[verdict.object]).filter(|object| object.kind == kind)?;
            let geometry: Geometry = match object.shape.clone() {
                Shape::Area(area) => area.into(),
                Shape::Line(line) => line.into(),
            };
            let [confidence, doubt] =
                [verdict.confidence, verdict.doubt()].map(|it| ((f64::from(it) * 1e4).floor() / 1e4).into());
            let (id, name, drawn) =
                (object.id.as_str().into(), object.name.as_deref().into(), i32::from(verdict.is_drawn()).into());
            Some(Record {
                geometry: Some(geometry),
                fields: vec![id, name, drawn, confidence, doubt, year.into(), scan.into()],
            })
        };
        writer.add(
            &Records { rows: verdicts.iter().filter_map(record).collect(), ..Records::new(kind.layer(), &columns) },
            Some(crs),
        )?;
    }
    let style = |kind| match kind {
        Kind::Building => include_str!("../../styles/reading/areas.qml"),
        _ => include_str!("../../styles/reading/lines.qml"),
    };
    writer.add_styles(&Kind::ALL.map(|kind| (kind.layer(), "Verdict", style(kind))))?;
    writer.finish()
}
