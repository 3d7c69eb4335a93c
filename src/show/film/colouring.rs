//! What the colour of a building tells.

use crate::model::{Basis, Dated, Dating, STAND_IN_COLOUR, Scene, Year, statistics::quantile, worded_enum};
use crate::show::canvas::{Colour, ramp, rgb};

worded_enum! {
    /// What the colour of a building tells.
    pub enum Colouring {
        /// New buildings glow, in one colour if their year is known and in another if it is guessed.
        Newest = "newest",
        /// From dark for the oldest to light for the newest.
        Age = "age",
        /// Whether the year is known, estimated, made up or missing.
        Certainty = "certainty",
    }
}

const STANDING: Colour = rgb(0x57514c);
const STAND_IN: Colour = [STAND_IN_COLOUR[0], STAND_IN_COLOUR[1], STAND_IN_COLOUR[2], 255];
const AGES: [Colour; 5] = [rgb(0x2b1a4a), rgb(0x6d2a6e), rgb(0xb8405a), rgb(0xe8743b), rgb(0xf0b429)];
pub const BASES: [Option<Basis>; 4] = [Some(Basis::Known), Some(Basis::Interpolated), Some(Basis::Generated), None];

pub struct Palette {
    colouring: Colouring,
    /// For how many years a building counts as new.
    glow: Year,
    ages: [Year; 2],
    bases: Vec<Option<Basis>>,
    has_stand_ins: bool,
}

impl Palette {
    pub fn new(colouring: Colouring, scene: &Scene) -> Self {
        let years = || scene.buildings.iter().filter_map(|it| it.built.year).map(f64::from);
        let ages = [0.01, 1.0].map(|share| quantile(years(), share) as Year);
        let bases =
            BASES.into_iter().filter(|&basis| scene.buildings.iter().any(|it| it.built.basis == basis)).collect();
        let has_stand_ins = scene.buildings.iter().any(Dated::is_stand_in);
        Self {
            colouring,
            has_stand_ins,
            glow: ((scene.timeline.last - scene.timeline.first) / 12).clamp(3, 25),
            ages,
            bases,
        }
    }

    pub fn building<S>(&self, building: &Dated<S>, year: Year) -> Colour {
        match (self.colouring, building.built.year) {
            _ if building.is_stand_in() => STAND_IN,
            (Colouring::Newest, Some(start)) => {
                let age = (f64::from(year) - f64::from(start)) / f64::from(self.glow);
                ramp(&[glowing(building.built.basis), STANDING], age * age)
            }
            (Colouring::Newest, _) => STANDING,
            (Colouring::Age, Some(start)) => self.of_year(start),
            _ => plain(building.built.basis),
        }
    }

    /// The colour of a street's edge, if it has one of its own.
    pub fn street(&self, start: Dating) -> Option<Colour> {
        (self.colouring == Colouring::Certainty).then(|| plain(start.basis))
    }

    fn of_year(&self, year: Year) -> Colour {
        let [oldest, newest] = self.ages.map(f64::from);
        ramp(&AGES, (f64::from(year) - oldest) / (newest - oldest).max(1.0))
    }

    pub fn legend(&self) -> Vec<(Colour, String)> {
        let mut entries = self.legend_of_years();
        if self.has_stand_ins {
            entries.push((STAND_IN, "Stand-in for an earlier building".into()));
        }
        entries
    }

    fn legend_of_years(&self) -> Vec<(Colour, String)> {
        let dated = self.bases.iter().copied().filter(Option::is_some);
        let entry = |basis| (plain(basis), word(basis)[..1].to_uppercase() + &word(basis)[1..]);
        match self.colouring {
            Colouring::Certainty => self.bases.iter().copied().map(entry).collect(),
            Colouring::Newest => dated
                .map(|basis| (glowing(basis), format!("New, {}", word(basis))))
                .chain([(STANDING, "Older".into())])
                .collect(),
            Colouring::Age => {
                let [oldest, newest] = self.ages.map(i64::from);
                let mut years: Vec<_> = (0..5).map(|step| (oldest + (newest - oldest) * step / 4) as Year).collect();
                years.dedup();
                years.truncate(dated.count() * 5);
                let undated = self.bases.contains(&None).then(|| entry(None));
                years
                    .into_iter()
                    .map(|year| (self.of_year(year), format!("Built about {year}")))
                    .chain(undated)
                    .collect()
            }
        }
    }
}

pub fn word(basis: Option<Basis>) -> &'static str {
    match basis {
        Some(Basis::Known) => "year known",
        Some(Basis::Interpolated) => "year estimated",
        Some(Basis::Generated) => "made up",
        None => "undated",
    }
}

pub fn plain(basis: Option<Basis>) -> Colour {
    let [red, green, blue] = Basis::colour(basis);
    [red, green, blue, 255]
}

fn glowing(basis: Option<Basis>) -> Colour {
    match basis {
        Some(Basis::Known) => rgb(0xdc2f1e),
        Some(Basis::Generated) => rgb(0x8a4fe0),
        _ => rgb(0xf59b0b),
    }
}
