//! Fitting dated layers into what each format can hold.

use std::path::Path;

use crate::gis::{Crs, Field, FieldType, OutputFile, Record, Records, VectorFormat, VectorWriter};
use crate::model::{Basis, Error, Report, Result};
use crate::output::geopackage;
use crate::output::metadata::Metadata;
use crate::output::qgis::hex_colour;

/// A Shapefile's field names have ten letters at most.
const SHORT_NAMES: [(&str, &str); 9] = [
    ("start_earliest", "start_min"),
    ("start_latest", "start_max"),
    ("end_earliest", "end_min"),
    ("end_latest", "end_max"),
    ("start_basis", "start_bas"),
    ("start_estimate", "start_est"),
    ("end_estimate", "end_est"),
    ("change_year", "change_yr"),
    ("change_basis", "change_bas"),
];

pub struct Destination<'a> {
    pub file: &'a OutputFile,
    pub format: VectorFormat,
    pub crs: &'a Crs,
    pub metadata: &'a Metadata,
    pub report: &'a Report,
}

impl Destination<'_> {
    /// Writes `layers`, which come from `source`, and returns the names of the files.
    pub fn write(&self, mut layers: Vec<Records>, source: &Path) -> Result<Vec<String>> {
        if self.format != VectorFormat::GeoPackage {
            // Away from the time controller, these would pass for known days.
            for layer in &mut layers {
                layer.remove_column("start_date");
                layer.remove_column("end_date");
            }
        }
        let draft = self.file.draft();
        match self.format {
            VectorFormat::GeoPackage => self.geopackage(&layers, source)?,
            VectorFormat::Shapefile => return self.shapefiles(layers),
            VectorFormat::Dxf => self.one_layer(draft, drawing(layers))?,
            _ => self.one_layer(draft, merged(layers, &self.metadata.name))?,
        }
        Ok(vec![file_name(draft)])
    }

    fn geopackage(&self, layers: &[Records], source: &Path) -> Result<()> {
        let mut writer = VectorWriter::create(self.file.draft(), self.format)?;
        layers.iter().try_for_each(|layer| writer.add(layer, Some(self.crs)))?;
        let styles = geopackage::read_styles(source)?;
        let styles = styles.iter().filter(|[table, ..]| layers.iter().any(|layer| layer.name == *table));
        writer.add_styles(&styles.map(|[table, name, qml]| (&**table, &**name, &**qml)).collect::<Vec<_>>())?;
        if !self.metadata.attribution.is_empty() {
            writer.describe("ATTRIBUTION", &self.metadata.attribution.join("; "))?;
        }
        writer.finish()
    }

    /// A Shapefile holds one type of geometry, so each layer after the first gets a file of its own.
    fn shapefiles(&self, layers: Vec<Records>) -> Result<Vec<String>> {
        let draft = self.file.draft();
        if draft.extension().is_some_and(|extension| extension != "shp") {
            return Err(Error::new("a Shapefile's extension is written in small letters").remedy("End it in .shp."));
        }
        let stem = draft.file_stem().unwrap_or_default().to_string_lossy();
        let files = layers.into_iter().enumerate().map(|(index, mut layer)| {
            let suffix: String = layer.name.chars().filter(|letter| letter.is_alphanumeric()).collect();
            let path = if index == 0 { draft.to_owned() } else { draft.with_file_name(format!("{stem}-{suffix}.shp")) };
            for (name, _) in &mut layer.columns {
                *name =
                    SHORT_NAMES.iter().find(|(long, _)| long == name).map_or(&**name, |(_, short)| short).to_owned();
            }
            self.one_layer(&path, layer).map(|()| file_name(&path))
        });
        files.collect()
    }

    fn one_layer(&self, path: &Path, mut layer: Records) -> Result<()> {
        layer.fit_text_to(self.format, self.file.target(), self.report);
        let mut writer = VectorWriter::create(path, self.format)?;
        writer.add(&layer, Some(self.crs))?;
        writer.finish()
    }
}

/// One table with the columns of all, and `kind` to tell the rows apart.
fn merged(layers: Vec<Records>, name: &str) -> Records {
    let mut all = Records::new(name, &[("kind", FieldType::Text)]);
    for column in layers.iter().flat_map(|layer| &layer.columns) {
        if all.column(&column.0).is_none() {
            all.columns.push(column.clone());
        }
    }
    for layer in layers {
        let sources: Vec<_> = all.columns[1..].iter().map(|(name, _)| layer.column(name)).collect();
        let kind = Field::from(layer.name.trim_end_matches('s'));
        all.rows.extend(layer.rows.into_iter().map(|row| {
            let fields = [&kind].into_iter().chain(sources.iter().map(|&source| row.get(source))).cloned().collect();
            Record { geometry: row.geometry, fields }
        }));
    }
    all
}

/// DXF has no fields, so the name and colour of an entity's layer tell how far to trust its year.
fn drawing(layers: Vec<Records>) -> Records {
    let mut drawing = Records::new("entities", &VectorWriter::DXF_COLUMNS);
    for layer in layers {
        let (change, basis) = (layer.column("change"), layer.column("change_basis").or(layer.column("start_basis")));
        let class = layer.column("class").filter(|_| layer.column("start_basis").is_none());
        drawing.rows.extend(layer.rows.into_iter().map(|row| {
            let word = |column| row.get(column).text().map(|text| text.as_str());
            let last = word(class).or(word(basis)).unwrap_or("undated");
            let name = [Some(layer.name.as_str()), word(change), Some(last)].into_iter().flatten().collect::<Vec<_>>();
            let name = name.join("-").replace(|letter: char| !letter.is_alphanumeric() && letter != '-', "_");
            let colour = hex_colour(Basis::colour(word(basis).and_then(Basis::from_word)));
            Record { fields: vec![name.as_str().into(), colour.as_str().into()], geometry: row.geometry }
        }));
    }
    drawing
}

fn file_name(path: &Path) -> String {
    path.file_name().unwrap_or_default().to_string_lossy().into_owned()
}
