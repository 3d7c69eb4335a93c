//! The ground on which a town is made up, and its control maps.

use std::path::PathBuf;

use geo::{
    BooleanOps, BoundingRect, Buffer, Coord, Distance, Euclidean, Line, LineString, MultiPolygon, Polygon, Rect,
    Simplify, unary_union,
};
use rstar::primitives::{GeomWithData, Rectangle};
use rstar::{AABB, RTree};
use smol_str::SmolStr;

use super::region::Region;
use super::settings::{PatternKind, StreetSettings, ZoneUse};
use super::vectors::{length, padded};
use crate::model::{Error, Grid, History, Kind, Result, Shape, Surface, Timeline, Year};

/// Buildings keep this far from water and from the middle of a railway.
const BANK: f64 = 4.0;
const TRACK: f64 = 9.0;

#[derive(Clone, Copy, Debug)]
pub struct Centre {
    pub at: Coord,
    /// Its density and its pace, as multiples of the usual.
    pub density: f64,
    pub growth: f64,
    /// Of its grid, in radians anticlockwise from east.
    pub angle: f64,
}

pub struct Pattern {
    pub kind: PatternKind,
    pub weight: Surface,
    /// The nearest centre's, if there is none.
    pub angle: Option<f64>,
    pub centre: Option<Coord>,
}

/// A main road that the user has drawn.
pub struct Road {
    pub line: LineString,
    pub year: Year,
    pub file: PathBuf,
    pub feature: u64,
}

/// What a scenario says of the ground, in metres.
pub struct Ground {
    /// The years in which it grows.
    pub years: Timeline,
    /// The lattice of its control maps.
    pub grid: Grid,
    pub area: MultiPolygon,
    pub water: MultiPolygon,
    pub parks: MultiPolygon,
    pub forest: MultiPolygon,
    pub elevation: Option<Surface>,
    /// The people to house, and how many live on a hectare. A generator needs either.
    pub population: Option<f64>,
    pub density: Option<Surface>,
    /// The highest that a building may be. Zero sets no limit.
    pub heights: Option<Surface>,
    /// Later ones lie on top.
    pub zones: Vec<(ZoneUse, MultiPolygon)>,
    pub roads: Vec<Road>,
    /// There is at least one.
    pub centres: Vec<Centre>,
    pub patterns: Vec<Pattern>,
    pub streets: StreetSettings,
}

pub struct Site {
    pub ground: Ground,
    /// Where streets and lots may lie.
    pub land: Region,
    /// What a bridge may cross.
    pub gaps: Region,
    zones: Vec<(ZoneUse, Region)>,
    /// The buildings that stand at the start.
    standing: RTree<GeomWithData<Rectangle<Coord>, (SmolStr, Polygon)>>,
}

impl Site {
    pub fn new(ground: Ground, history: &History) -> Result<Self> {
        let (mut tracks, mut standing) = (Vec::new(), Vec::new());
        for (_, object) in history.map.iter().filter(|(_, object)| object.stands_today) {
            match &object.shape {
                Shape::Line(line) if object.kind == Kind::Railway && object.level >= 0 => {
                    tracks.extend(line.simplify(0.5).buffer(TRACK))
                }
                Shape::Line(_) => {}
                Shape::Area(area) => standing.extend(area.iter().filter_map(|polygon| {
                    let bounds = polygon.bounding_rect()?;
                    Some(GeomWithData::new(
                        Rectangle::from_corners(bounds.min(), bounds.max()),
                        (object.id.clone(), polygon.clone()),
                    ))
                })),
            }
        }
        let gaps = ground.water.simplify(1.0).buffer(BANK + 2.0).simplify(1.0).union(&unary_union(&tracks));
        let steep = ground.elevation.as_ref().map_or_else(MultiPolygon::empty, |elevation| {
            let slopes = (0..ground.grid.pixel_count())
                .map(|at| 100.0 * length(elevation.gradient(ground.grid.centre_of(at))) as f32);
            Surface { grid: ground.grid, values: slopes.collect() }.above(ground.streets.steepest)
        });
        let barred = [
            ("water and railways", &gaps),
            ("parks", &ground.parks),
            ("forest", &ground.forest),
            ("slopes that are too steep", &steep),
        ];
        let land = barred.iter().fold(ground.area.clone(), |land, (_, barred)| land.difference(*barred));
        if land.0.is_empty() {
            let causes: Vec<_> =
                barred.iter().filter(|(_, it)| !it.intersection(&ground.area).0.is_empty()).map(|it| it.0).collect();
            return Err(Error::new(format!("there is no legal ground: the whole area is {}", causes.join(", or ")))
                .remedy("Move or enlarge `area`, or check those maps and `water_level`."));
        }
        let zones = ground.zones.iter().map(|(kind, area)| (*kind, Region::new(area.clone()))).collect();
        Ok(Self {
            land: Region::new(land),
            gaps: Region::new(gaps),
            zones,
            standing: RTree::bulk_load(standing),
            ground,
        })
    }

    pub fn zone_at(&self, at: Coord) -> Option<ZoneUse> {
        self.zones.iter().rev().find(|(_, zone)| zone.contains(at)).map(|(kind, _)| *kind)
    }

    pub fn nearest_centre(&self, at: Coord) -> &Centre {
        let centres = self.ground.centres.iter();
        centres.min_by(|a, b| length(a.at - at).total_cmp(&length(b.at - at))).expect("there is a centre")
    }

    /// The most storeys that the map of heights allows.
    pub fn most_storeys(&self, at: Coord) -> Option<f64> {
        self.ground
            .heights
            .as_ref()
            .map(|heights| f64::from(heights.nearest(at)))
            .filter(|&it| it > 0.0)
            .map(|it| it / 3.0)
    }

    pub fn buildings_near(&self, bounds: Rect, margin: f64) -> impl Iterator<Item = &(SmolStr, Polygon)> {
        let bounds = padded(bounds, margin);
        self.standing
            .locate_in_envelope_intersecting(AABB::from_corners(bounds.min(), bounds.max()))
            .map(|entry| &entry.data)
    }

    /// The id of a standing building within `margin` of `line`.
    pub fn building_on(&self, line: Line, margin: f64) -> Option<&SmolStr> {
        self.buildings_near(line.bounding_rect(), margin)
            .find(|(_, it)| Euclidean.distance(&line, it) < margin)
            .map(|it| &it.0)
    }

    pub fn is_vacant(&self, area: &Polygon) -> bool {
        area.bounding_rect()
            .is_some_and(|bounds| self.buildings_near(bounds, 2.0).all(|(_, it)| Euclidean.distance(area, it) > 2.0))
    }

    /// Whether a street that reaches `margin` to each side may lie here.
    pub fn allows(&self, line: Line, margin: f64) -> bool {
        self.land.holds(line, margin) && self.building_on(line, margin).is_none()
    }

    /// The legal place nearest to `at` that has room around it.
    pub fn foothold(&self, at: Coord) -> Option<Coord> {
        let is_free = |&at: &Coord| self.allows(Line::new(at, at), 25.0);
        let places = (0..self.ground.grid.pixel_count()).step_by(3).map(|index| self.ground.grid.centre_of(index));
        Some(at)
            .filter(is_free)
            .or_else(|| places.filter(is_free).min_by(|&a, &b| length(a - at).total_cmp(&length(b - at))))
    }
}
