//! What a made-up town has beside its buildings and streets.

use std::ops::Range;

use geo::{Area, MultiPolygon, Polygon};
use smol_str::SmolStr;

use super::{ObjectId, Year, worded_enum};

worded_enum! {
    /// A style of facade.
    #[derive(PartialOrd, Ord)]
    pub enum Style {
        /// Small windows and a door.
        House = "house",
        /// Tall windows over sills.
        Flats = "apartments",
        /// Shop windows under offices.
        Shops = "shops",
        /// Mostly glass.
        Offices = "offices",
        /// A gate and high windows.
        Works = "works",
        /// Few tall windows.
        Church = "church",
        /// No openings.
        Blank = "blank",
    }
}

/// One block of a building.
#[derive(Clone, Debug, PartialEq)]
pub struct Part {
    pub shape: Polygon,
    /// In metres above the ground.
    pub base: f32,
    pub top: f32,
    pub is_gabled: bool,
    pub style: Style,
    /// 1 for a main mass, 2 for what is seen only from near.
    pub detail: u8,
}

impl Part {
    /// The height of the building that these make, without its chimneys and the like.
    pub fn height_of(parts: &[Self]) -> Option<f32> {
        parts.iter().filter(|part| part.detail == 1).map(|part| part.top).reduce(f32::max)
    }
}

/// A lot or a zone, through years in which it is unchanged.
#[derive(Clone, Debug, PartialEq)]
pub struct Parcel {
    pub number: usize,
    pub usage: SmolStr,
    /// How well it suits its use, from 0 to 1.
    pub value: Option<f64>,
    pub residents: f64,
    pub workers: f64,
    /// `Year::MAX` leaves the end open.
    pub years: Range<Year>,
    pub area: MultiPolygon,
}

impl Parcel {
    /// Those who live or work on a hectare of it.
    pub fn density(&self) -> f64 {
        1e4 * (self.residents + self.workers) / self.area.unsigned_area()
    }
}

/// The simulated traffic on a street, through years in which it is about the same.
#[derive(Clone, Debug, PartialEq)]
pub struct Traffic {
    pub street: ObjectId,
    /// A day.
    pub trips: u32,
    pub width: f64,
    pub years: Range<Year>,
}

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Generated {
    /// By object.
    pub parts: Vec<(ObjectId, Part)>,
    pub lots: Vec<Parcel>,
    pub zones: Vec<Parcel>,
    pub traffic: Vec<Traffic>,
}
