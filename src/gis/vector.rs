//! Reading any vector layer that GDAL knows.

use std::path::{Path, PathBuf};

use gdal::vector::{LayerAccess, OGRFieldType};
use gdal::{Dataset, GdalOpenFlags};
use geo::{Coord, Distance, Euclidean, Geometry, MultiPolygon, Point, Rect};
use rayon::prelude::*;
use smol_str::SmolStr;

use super::transcoded::Transcoded;
use super::{Crs, Field, FieldType, Projection, Record, Records, engine, geometry};
use crate::model::{Error, Result, closest_word, merged};

/// One layer of a vector file, opened for reading.
pub struct VectorLayer {
    path: PathBuf,
    dataset: Dataset,
    index: usize,
    fields: Vec<String>,
    crs: Option<Crs>,
    /// Only the features that reach into this are read.
    window: Option<Rect>,
    _copy: Option<Transcoded>,
}

/// A feature with the fields that were asked for.
#[derive(Clone, Debug)]
pub struct Feature {
    /// The id that QGIS shows for it.
    pub number: u64,
    /// Flat and without curves.
    pub geometry: Option<Geometry>,
    /// As trimmed text; `None` where empty.
    pub values: Vec<Option<SmolStr>>,
}

impl VectorLayer {
    /// The names of the layers that have geometry.
    pub fn names(path: &Path) -> Result<Vec<String>> {
        Ok(spatial_layers(&open(path)?.0).into_iter().map(|(_, name)| name).collect())
    }

    /// Opens the layer called `name`, or else the only one.
    pub fn open(path: &Path, name: Option<&str>) -> Result<Self> {
        let (dataset, _copy) = open(path)?;
        let layers = spatial_layers(&dataset);
        let listed = || layers.iter().map(|(_, name)| name.as_str()).collect::<Vec<_>>().join(", ");
        let index = match (name, &layers[..]) {
            (_, []) => Err(Error::new("it has no layer with geometry").remedy("Save a layer from QGIS as GeoPackage.")),
            (None, [(only, _)]) => Ok(*only),
            (None, _) => Err(Error::new(format!("it has several layers ({})", listed()))
                .remedy("Choose one in the project file, or save that layer to a file of its own.")),
            (Some(name), _) => {
                let found = layers.iter().find(|(_, other)| other.eq_ignore_ascii_case(name));
                found.map(|(index, _)| *index).ok_or_else(|| {
                    Error::new(format!("it has no layer \"{name}\"")).remedy(format!("Choose one of: {}.", listed()))
                })
            }
        }
        .map_err(|error| error.in_file(path))?;
        let layer = dataset.layer(index)?;
        let fields = layer.defn().fields().map(|field| field.name()).collect();
        let crs = layer.spatial_ref().as_ref().and_then(Crs::of);
        Ok(Self { path: path.to_owned(), dataset, index, fields, crs, window: None, _copy })
    }

    /// Takes the coordinates to be in `crs`, if one is given, whatever the file says.
    pub fn assuming(mut self, crs: Option<&Crs>) -> Self {
        self.crs = crs.cloned().or(self.crs);
        self
    }

    pub fn path(&self) -> &Path {
        &self.path
    }

    pub fn crs(&self) -> Result<&Crs> {
        self.crs.as_ref().ok_or_else(|| {
            Error::new("the layer has no coordinate reference system")
                .in_file(&self.path)
                .remedy("Add its code beside the file name in the project, such as crs = \"EPSG:25832\".")
        })
    }

    /// Leaves out the features that do not reach into `window`, which is in the layer's own CRS.
    pub fn within(self, window: Rect) -> Self {
        Self { window: Some(window), ..self }
    }

    pub fn first_geometry(&self) -> Option<Geometry> {
        self.dataset.layer(self.index).ok()?.features().find_map(|feature| geometry::from_gdal(feature.geometry()?))
    }

    pub fn count(&self) -> u64 {
        self.dataset.layer(self.index).map_or(0, |layer| layer.feature_count())
    }

    /// In its own coordinates. `None` if it is empty.
    pub fn extent(&self) -> Option<Rect> {
        let extent = self.dataset.layer(self.index).ok()?.get_extent().ok()?;
        Some(Rect::new((extent.MinX, extent.MinY), (extent.MaxX, extent.MaxY)))
    }

    /// The middle of the layer, in its own coordinates. `None` if it is empty.
    pub fn centre(&self) -> Option<Coord> {
        self.extent().map(|extent| extent.center())
    }

    /// Refuses a layer that lies nowhere near the `town`, whose bounds are in the metric `crs`.
    pub fn check_near(&self, town: Option<Rect>, crs: &Crs) -> Result<()> {
        const FAR_METRES: f64 = 20_000.0;
        let Some((town, extent)) = town.zip(self.extent()) else { return Ok(()) };
        let (own, reach) = (self.crs()?, FAR_METRES + Euclidean.distance(town.min(), town.max()));
        let centre = Projection::new(crs, own).and_then(|to| to.point(town.center())).ok();
        let unit =
            centre.and_then(|centre| own.ground_scale_at(centre).ok()).map_or(1.0, |(east, north)| east.min(north));
        let is_near = |centre: Coord| Euclidean.distance(&Point(centre), &extent.to_polygon()) * unit < reach;
        match centre {
            Some(centre) if is_near(centre) => Ok(()),
            Some(centre) if is_near(Coord { x: centre.y, y: centre.x }) => Err(Self::swapped_axes(&self.path)),
            _ => Err(Error::new(format!("in {own} it lies far from today's map"))
                .in_file(&self.path)
                .remedy("Give the layer's true CRS beside its name in the project, such as crs = \"EPSG:25832\".")),
        }
    }

    pub fn swapped_axes(file: &Path) -> Error {
        Error::new("its axes are swapped: north comes before east")
            .in_file(file)
            .remedy("Run \"Swap X and Y coordinates\" on it in the Processing Toolbox of QGIS.")
    }

    pub fn fields(&self) -> &[String] {
        &self.fields
    }

    /// The field of this name, in any letter case.
    pub fn field(&self, name: &str) -> Option<usize> {
        let name = name.trim().to_lowercase();
        self.fields.iter().position(|field| field.trim().to_lowercase() == name)
    }

    pub fn required_field(&self, name: &str) -> Result<usize> {
        self.field(name).ok_or_else(|| {
            let remedy = match closest_word(name, self.fields.iter().map(String::as_str)) {
                Some(field) => format!("Did you mean \"{field}\"?"),
                None if self.fields.is_empty() => "Add it in QGIS.".to_owned(),
                None => format!("Its fields are: {}.", self.fields.join(", ")),
            };
            Error::new(format!("the layer has no field \"{name}\"")).in_file(&self.path).remedy(remedy)
        })
    }

    /// Reads every feature in `crs`. Its values follow `fields`, and are empty for a `None`.
    pub fn read(&self, fields: &[Option<usize>], crs: &Crs) -> Result<Vec<Feature>> {
        let projection = Projection::new(self.crs()?, crs).map_err(|error| error.in_file(&self.path))?;
        let mut features = self.read_unprojected(fields)?;
        let failure = features.par_iter_mut().find_map_first(|feature| {
            let error = projection.geometry(feature.geometry.as_mut()?).err()?;
            Some(error.at(format_args!("feature {}", feature.number)))
        });
        failure.map_or(Ok(features), |error| Err(error.in_file(&self.path)))
    }

    /// As [`Self::read`], in the file's own coordinates.
    pub fn read_unprojected(&self, fields: &[Option<usize>]) -> Result<Vec<Feature>> {
        let mut layer = self.dataset.layer(self.index)?;
        if let Some(window) = self.window {
            layer.set_spatial_filter_rect(window.min().x, window.min().y, window.max().x, window.max().y);
        }
        let copy = |(position, feature): (usize, gdal::vector::Feature)| {
            let text = |field: &Option<usize>| {
                let text = feature.field_as_string((*field)?).ok()??;
                (!text.trim().is_empty()).then(|| SmolStr::new(text.trim()))
            };
            Feature {
                number: feature.fid().unwrap_or(position as u64),
                geometry: feature.geometry().and_then(geometry::from_gdal),
                values: fields.iter().map(text).collect(),
            }
        };
        self.whole(|| layer.features().enumerate().map(copy).collect())
    }

    /// Reads the features that meet an SQL `condition`, with all their fields, in the file's own coordinates.
    pub fn records(&self, condition: Option<&str>) -> Result<Records> {
        let mut layer = self.dataset.layer(self.index)?;
        if let Some(condition) = condition {
            layer.set_attribute_filter(condition).map_err(|cause| Error::from(cause).in_file(&self.path))?;
        }
        let types = layer.defn().fields().map(|field| match field.field_type() {
            OGRFieldType::OFTInteger => FieldType::Integer,
            OGRFieldType::OFTInteger64 => FieldType::Integer64,
            OGRFieldType::OFTReal => FieldType::Real,
            OGRFieldType::OFTDate => FieldType::Date,
            _ => FieldType::Text,
        });
        let columns: Vec<_> = self.fields.iter().cloned().zip(types).collect();
        let copy = |feature: gdal::vector::Feature| {
            let fields = columns.iter().enumerate().map(|(column, (_, field_type))| match field_type {
                FieldType::Integer | FieldType::Integer64 => {
                    feature.field_as_integer64(column).ok().flatten().map_or(Field::Null, Field::Integer)
                }
                FieldType::Real => feature.field_as_double(column).ok().flatten().into(),
                FieldType::Text | FieldType::Date => feature.field_as_string(column).ok().flatten().as_deref().into(),
            });
            Record { geometry: feature.geometry().and_then(geometry::from_gdal), fields: fields.collect() }
        };
        let rows = self.whole(|| layer.features().map(copy).collect())?;
        Ok(Records { name: layer.name(), columns, rows })
    }

    fn whole<T>(&self, read: impl FnOnce() -> T) -> Result<T> {
        let (features, failure) = engine::watching(read);
        match failure {
            None => Ok(features),
            Some(failure) => Err(Error::new(format!("the file is damaged or cut short ({failure})"))
                .in_file(&self.path)
                .remedy("Copy or save it again.")),
        }
    }

    /// Reads all the polygons of a file as one area in `crs`. A file that names no CRS is taken to be in `fallback`.
    pub fn read_area(path: &Path, fallback: Option<&Crs>, crs: &Crs) -> Result<MultiPolygon> {
        let mut layer = Self::open(path, None)?;
        layer.crs = layer.crs.or(fallback.cloned());
        let parts = layer.read(&[], crs)?.into_iter().filter_map(|feature| geometry::valid_area(feature.geometry?));
        let area = MultiPolygon(parts.flatten().collect());
        if area.0.is_empty() {
            return Err(Error::new("it holds no polygon").in_file(path).remedy("Draw the area as a polygon in QGIS."));
        }
        Ok(if area.0.len() > 1 { merged(&area) } else { area })
    }

    /// Adds this file and `feature` to an error.
    pub fn locate(&self, feature: &Feature, error: Error) -> Error {
        error.in_file(&self.path).at(format_args!("feature {}", feature.number))
    }
}

fn open(path: &Path) -> Result<(Dataset, Option<Transcoded>)> {
    let copy = Transcoded::of(path)?;
    let opened =
        engine::open(copy.as_ref().map_or(path, |copy| &copy.path), GdalOpenFlags::GDAL_OF_VECTOR, "vector layer");
    Ok((opened.map_err(|error| error.about(path))?, copy))
}

fn spatial_layers(dataset: &Dataset) -> Vec<(usize, String)> {
    let spatial = dataset.layers().enumerate().filter(|(_, layer)| layer.defn().geom_fields().next().is_some());
    spatial.map(|(index, layer)| (index, layer.name())).collect()
}
