//! Reading a GeoPackage back, with whatever its user has edited.

use std::path::Path;

use geo::{CoordsIter, Geometry, MultiPolygon, Rect};
use rustc_hash::FxHashMap;

use smol_str::SmolStr;

use super::layers::LAND_USE;
use super::metadata::Metadata;
use crate::gis::{Crs, Field, Record, Records, VectorLayer, lines_of, polygons_of, read_tiles};
use crate::model::{
    Backdrop, Basis, Dated, Dating, Error, Estimate, Grid, Kind, LandUsePatch, Report, Result, Scene, Window, Year,
    class_colours,
};

/// All years, with the CRS that they are in.
pub fn read(geopackage: &Path, metadata: &Metadata, report: &Report) -> Result<(Scene, Crs)> {
    let _stage = report.stage("Reading the history", None);
    let crs = VectorLayer::open(geopackage, Some(Kind::Building.layer()))?.crs()?.clone();
    let is_shown = |name: &String| name == LAND_USE || Kind::ALL.iter().any(|kind| kind.layer() == name);
    let names = VectorLayer::names(geopackage)?.into_iter().filter(is_shown);
    let layers = Error::all(names.map(|name| VectorLayer::open(geopackage, Some(&name))?.records(None)))?;
    Ok((from_layers(layers, metadata, geopackage, report), crs))
}

/// Layers that a scene has no place for are ignored.
pub fn from_layers(layers: Vec<Records>, metadata: &Metadata, file: &Path, report: &Report) -> Scene {
    let mut scene = Scene {
        name: metadata.name.clone(),
        timeline: metadata.timeline,
        attribution: metadata.attribution.clone(),
        buildings: Vec::new(),
        streets: Vec::new(),
        railways: Vec::new(),
        land_use: Vec::new(),
    };
    for layer in layers {
        match Kind::ALL.into_iter().find(|kind| kind.layer() == layer.name) {
            Some(Kind::Building) => scene.buildings = objects(layer, |it| area(it).into_iter().collect(), file, report),
            Some(Kind::Street) => scene.streets = objects(layer, lines_of, file, report),
            Some(Kind::Railway) => scene.railways = objects(layer, lines_of, file, report),
            None if layer.name == LAND_USE => scene.land_use = land_use(layer),
            None => {}
        }
    }
    scene
}

fn area(geometry: Geometry) -> Option<MultiPolygon> {
    Some(polygons_of(geometry)).filter(|area| area.exterior_coords_iter().count() > 3)
}

fn objects<S>(mut layer: Records, shapes: impl Fn(Geometry) -> Vec<S>, file: &Path, report: &Report) -> Vec<Dated<S>> {
    let [id, class, name, height, level, source] =
        ["id", "class", "name", "height", "level", "source"].map(|name| layer.column(name));
    let [start, end] = ["start", "end"].map(|side| {
        ["year", "earliest", "latest", "estimate", "p10", "p90", "basis"]
            .map(|it| layer.column(&format!("{side}_{it}")))
    });
    let dating = |row: &Record, columns: [Option<usize>; 7]| {
        let [year, earliest, latest, best, p10, p90, _] = columns.map(|column| row.get(column).integer());
        // A year that was typed in without a basis must not pass for a known one.
        let basis = row.get(columns[6]).text().and_then(|word| Basis::from_word(word)).unwrap_or(Basis::Interpolated);
        let estimate = best.zip(p10).zip(p90).map(|((best, p10), p90)| Estimate { best, p10, p90 });
        Dating { year, basis: year.and(Some(basis)), window: Window { earliest, latest }, estimate }
    };

    let mut objects = Vec::with_capacity(layer.rows.len());
    for mut row in layer.rows.drain(..) {
        let is_sound = |geometry: &Geometry| geometry.coords_iter().all(|at| at.x.abs() < 1e9 && at.y.abs() < 1e9);
        let shapes = row.geometry.take().filter(is_sound).map(&shapes).unwrap_or_default();
        let text = |column| row.get(column).text().cloned();
        let (id, start, end) = (text(id).unwrap_or_default(), dating(&row, start), dating(&row, end));
        if shapes.is_empty() {
            report.skip(file, &format!("{} without a shape", layer.name), &id);
        }
        objects.extend(shapes.into_iter().map(|shape| Dated {
            is_sequel: false,
            built: start,
            id: id.clone(),
            class: text(class),
            name: text(name),
            height: if let Field::Real(metres @ 0.1..2000.0) = *row.get(height) { Some(metres as f32) } else { None },
            level: row.get(level).integer().unwrap_or(0),
            start,
            end,
            source: text(source),
            shape,
        }));
    }
    link_sequels(&mut objects);
    objects
}

fn link_sequels<S>(objects: &mut [Dated<S>]) {
    let mut order: Vec<_> = (0..objects.len()).collect();
    order.sort_by_key(|&at| objects[at].start.year);
    let mut ended = FxHashMap::<_, (Dating, Option<SmolStr>)>::default();
    for at in order {
        let row = &mut objects[at];
        if let Some((built, source)) = row.start.year.and_then(|year| ended.get(&(row.id.clone(), year))) {
            let sources: Vec<_> = source.iter().chain(&row.source).map(SmolStr::as_str).collect();
            (row.source, row.built, row.is_sequel) = (Some(sources.join("; ").into()), *built, true);
        }
        ended.extend(row.end.year.map(|year| ((row.id.clone(), year), (row.built, row.source.clone()))));
    }
}

fn land_use(layer: Records) -> Vec<LandUsePatch> {
    let [series, class, colour, start, end] =
        ["layer", "class", "colour", "start_year", "end_year"].map(|name| layer.column(name));
    let patch = |mut row: Record| {
        let code = row.get(colour).text().and_then(|text| u32::from_str_radix(text.strip_prefix('#')?, 16).ok());
        Some(LandUsePatch {
            area: area(row.geometry.take()?)?,
            layer: row.get(series).text().cloned().unwrap_or_default(),
            class: row.get(class).text().cloned().unwrap_or_default(),
            colour: code.map(u32::to_be_bytes).map(|[_, red, green, blue]| [red, green, blue]),
            start_year: row.get(start).integer(),
            end_year: row.get(end).integer(),
        })
    };
    let mut patches: Vec<_> = layer.rows.into_iter().filter_map(patch).collect();
    let colours: Vec<_> =
        class_colours(&patches).into_iter().map(|(class, colour)| (class.to_owned(), colour)).collect();
    for patch in &mut patches {
        patch.colour = patch.colour.or_else(|| colours.iter().find(|(class, _)| patch.class == class).map(|it| it.1));
    }
    patches
}

/// The scans that are shown in any of these `years`. `choose` gets the bounds and the pixel size of each, and returns the grid to draw it on.
pub fn read_backdrops(
    geopackage: &Path,
    metadata: &Metadata,
    [first, last]: [Year; 2],
    choose: impl Fn(Rect, f64) -> Grid,
    report: &Report,
) -> Result<Vec<Backdrop>> {
    let _stage = report.stage("Reading the scans", None);
    let mut scans: Vec<_> = metadata.scans.iter().collect();
    scans.sort_by_key(|scan| scan.year);
    let periods =
        scans.chunk_by(|a, b| a.year == b.year).map(|it| (it, it[0].years_shown(&metadata.scans, metadata.timeline)));
    let backdrops = periods.filter(|(_, years)| years.start <= last && years.end > first).map(|(sheets, years)| {
        let (tables, names): (Vec<_>, Vec<_>) = sheets.iter().map(|sheet| (&*sheet.table, &*sheet.name)).unzip();
        let (grid, pixels) = read_tiles(geopackage, &tables, &choose).map_err(|error| error.in_file(geopackage))?;
        Ok(Backdrop { name: names.join(", "), years, grid, pixels })
    });
    backdrops.collect()
}
