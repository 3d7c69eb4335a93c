//! What stands on the lots: floor space from prices, and replacement by age and price.

use std::ops::Range;

use fastrand::Rng;

use super::market::Market;
use super::traffic::Traffic;
use crate::grow::building::{Envelope, Form, Massing};
use crate::grow::{Site, bell};
use crate::model::{Parcel, Year};

#[derive(Clone, Copy, Default)]
struct Tenure {
    /// Its rows in `buildings` and `parcels`.
    building: Option<usize>,
    parcel: Option<usize>,
    /// The use and the price for which the building was put up.
    built_for: (usize, f64),
}

#[derive(Default)]
pub struct Estate {
    pub buildings: Vec<(Massing, Range<Year>)>,
    pub parcels: Vec<Parcel>,
    pub residents: f64,
    /// Of a square metre of an average lot, and that lot's value.
    pub price: f64,
    pub mean_value: f64,
    tenures: Vec<Tenure>,
}

impl Estate {
    fn price_of(&self, value: f64) -> f64 {
        self.price * (value / self.mean_value.max(0.05)).clamp(0.5, 2.0)
    }

    /// Puts up what the lot's use and price call for, in place of what stands there.
    pub fn build(
        &mut self,
        number: usize,
        year: Year,
        market: &Market,
        site: &Site,
        traffic: &mut Traffic,
        dice: &mut Rng,
    ) {
        self.demolish(number, year, market, traffic);
        let (lot, usage) = (&market.lots[number], &market.uses[market.lots[number].usage]);
        let price = self.price_of(lot.value);
        self.tenures[number].built_for = (lot.usage, price);
        let massing = usage.building.and_then(|form| {
            let ratio =
                usage.floor_ratio.unwrap_or(usual_floor_ratio(form)) * (0.85 + 0.3 * lot.character + 0.06 * bell(dice));
            let [from_street, from_side] = usage.setbacks.unwrap_or(form.setbacks());
            let envelope = Envelope::on(&lot.lot, form, [from_street * (0.8 + 0.4 * lot.character), from_side], dice)?;
            Some(envelope.build(
                lot.place.area * ratio * price / 100.0 / envelope.area(),
                site.most_storeys(lot.place.at),
                dice,
            ))
        });
        if let Some(massing) = massing {
            (traffic.streets[lot.street].usage, self.residents) = (lot.usage, self.residents + massing.people()[0]);
            traffic.streets[lot.street].people += massing.people().iter().sum::<f64>();
            self.tenures[number].building = Some(self.buildings.len());
            self.buildings.push((massing, year..Year::MAX));
        }
        self.record(number, year, market);
    }

    pub fn demolish(&mut self, number: usize, year: Year, market: &Market, traffic: &mut Traffic) {
        self.tenures.resize(market.lots.len(), Tenure::default());
        if let Some((massing, years)) = self.tenures[number].building.take().map(|row| &mut self.buildings[row]) {
            let street = &mut traffic.streets[market.lots[number].street];
            street.people = (street.people - massing.people().iter().sum::<f64>()).max(0.0);
            (years.end, self.residents) = (year, self.residents - massing.people()[0]);
        }
    }

    /// Starts a new row for the lot as it is now.
    pub fn record(&mut self, number: usize, year: Year, market: &Market) {
        let (lot, tenure) = (&market.lots[number], &mut self.tenures[number]);
        tenure.parcel.take().into_iter().for_each(|row| self.parcels[row].years.end = year);
        if lot.since.is_some() {
            let [residents, workers] = tenure.building.map_or([0.0; 2], |row| self.buildings[row].0.people());
            let (usage, area) = (market.uses[lot.usage].name.as_str().into(), lot.outline.clone().into());
            tenure.parcel = Some(self.parcels.len());
            self.parcels.push(Parcel {
                number,
                usage,
                value: Some(lot.value),
                residents,
                workers,
                years: year..Year::MAX,
                area,
            });
        }
    }

    /// Whether the lot's row no longer tells its value.
    pub fn is_stale(&self, number: usize, value: f64) -> bool {
        self.tenures[number]
            .parcel
            .and_then(|row| self.parcels[row].value)
            .is_some_and(|told| (told - value).abs() > 0.2)
    }

    /// The chance in a year that its building is replaced.
    pub fn risk(&self, number: usize, year: Year, market: &Market) -> f64 {
        let (lot, tenure, ramp) = (&market.lots[number], self.tenures[number], |at: f64, from: f64, to: f64| {
            ((at - from) / (to - from)).clamp(0.0, 1.0)
        });
        let is_misused = f64::from(tenure.built_for.0 != lot.usage);
        let Some(age) = tenure.building.map(|row| f64::from(year - self.buildings[row].1.start)) else {
            return is_misused;
        };
        let dearer = self.price_of(lot.value) / tenure.built_for.1;
        0.02 * ramp(age, 45.0, 150.0) + ramp(age, 8.0, 35.0) * (0.06 * ramp(dearer, 1.5, 3.0) + 0.15 * is_misused)
    }
}

fn usual_floor_ratio(form: Form) -> f64 {
    match form {
        Form::House => 0.42,
        Form::Terrace => 0.8,
        Form::Apartments => 1.7,
        Form::Commercial => 2.6,
        Form::Tower => 12.0,
        Form::Industrial => 0.5,
    }
}
