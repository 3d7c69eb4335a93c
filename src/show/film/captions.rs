//! The year, the legend, the scale and the credits on a frame.

use std::ops::RangeInclusive;

use geo::Coord;

use super::Film;
use super::colouring::{BASES, word};
use crate::model::{Backdrop, Year};
use crate::show::canvas::{Canvas, FAINT_INK, INK, faded, rgb};
use crate::show::lettering::Type;

pub struct Captions<'a> {
    pub film: &'a Film<'a>,
    pub year: Year,
    /// Of the whole film.
    pub years: &'a RangeInclusive<Year>,
    /// The buildings in the frame, by the basis of their year.
    pub counts: [usize; 4],
    pub stand_ins: usize,
    pub backdrop: Option<&'a Backdrop>,
}

impl Captions<'_> {
    pub fn draw(&self, canvas: &mut Canvas) {
        let size = self.film.frame.size();
        let em = (size.x.min(size.y) / 54.0).max(10.0);
        self.draw_title(em, canvas);
        self.draw_legend(em, canvas);
        self.film.frame.draw_scale_bar(0.9 * em, canvas);
        let credits = self
            .film
            .scene
            .attribution
            .iter()
            .cloned()
            .chain(self.backdrop.map(|it| format!("Map of {}", it.years.start)));
        let credits = credits.collect::<Vec<_>>().join(" · ");
        let style = Type { anchor: 1.0, has_halo: true, ..Type::sized(0.72 * em) }.fitting(&credits, 0.72 * size.x);
        canvas.text(&credits, size - Coord { x: 1.2 * em, y: 1.2 * em }, style);
    }

    fn draw_title(&self, em: f64, canvas: &mut Canvas) {
        let (width, name, total) =
            (12.4 * em, &self.film.scene.name, self.counts.iter().sum::<usize>() + self.stand_ins);
        let shares = BASES.map(word).into_iter().zip(self.counts).chain([("stand-ins", self.stand_ins)]);
        let lines: Vec<_> =
            shares.filter(|&(_, count)| count > 0).map(|(label, count)| (label, grouped(count))).collect();
        let at = |y: f64| Coord { x: 2.2 * em, y: y * em };
        card(canvas, Coord { x: 1.2 * em, y: 1.2 * em }, width + 2.0 * em, (8.7 + 1.1 * lines.len() as f64) * em);
        canvas.text(name, at(3.1), Type::sized(1.2 * em).fitting(name, width));
        let year = if self.year > 0 { self.year.to_string() } else { format!("{} BC", 1 - i64::from(self.year)) };
        canvas.text(
            &year,
            at(6.7) - Coord { x: 0.2 * em, y: 0.0 },
            Type { is_bold: true, ..Type::sized(3.6 * em) }.fitting(&year, width),
        );
        let timeline = self.film.scene.timeline;
        let (first, last) = if self.years.start() < self.years.end() {
            self.years.clone().into_inner()
        } else {
            (timeline.first, timeline.last)
        };
        let done = ((f64::from(self.year) - f64::from(first)) / f64::from(last - first).max(1.0)).clamp(0.0, 1.0);
        canvas.rectangle(at(7.3), width, 0.16 * em, rgb(0xd8d1c1));
        canvas.rectangle(at(7.3), width * done, 0.16 * em, INK);
        let mut row = |y: f64, label: &str, number: &str, style: Type| {
            canvas.text(label, at(y), style);
            canvas.text(number, at(y) + Coord { x: width, y: 0.0 }, Type { anchor: 1.0, ..style });
        };
        row(8.9, "Buildings", &grouped(total), Type::sized(0.85 * em));
        for (number, (label, count)) in lines.iter().enumerate() {
            row(10.0 + 1.1 * number as f64, label, count, Type { colour: FAINT_INK, ..Type::sized(0.78 * em) });
        }
    }

    fn draw_legend(&self, em: f64, canvas: &mut Canvas) {
        let (entries, style) = (self.film.palette.legend(), Type::sized(0.8 * em));
        let Some(longest) = entries.iter().map(|(_, label)| style.width_of(label)).reduce(f64::max) else { return };
        let (width, height) = (longest + 3.0 * em, (1.0 + 1.3 * entries.len() as f64) * em);
        let corner = self.film.frame.size() - Coord { x: width + 1.2 * em, y: height + 2.5 * em };
        card(canvas, corner, width, height);
        for (number, (colour, label)) in entries.iter().enumerate() {
            let at = corner + Coord { x: 0.8, y: 0.75 + 1.3 * number as f64 } * em;
            canvas.rectangle(at, 0.8 * em, 0.8 * em, *colour);
            canvas.text(label, at + Coord { x: 1.4, y: 0.7 } * em, style);
        }
    }
}

fn card(canvas: &mut Canvas, corner: Coord, width: f64, height: f64) {
    let (corner, width, height) = (Coord { x: corner.x.round(), y: corner.y.round() }, width.round(), height.round());
    canvas.rectangle(corner - Coord { x: 1.0, y: 1.0 }, width + 2.0, height + 2.0, faded(INK, 40));
    canvas.rectangle(corner, width, height, faded(rgb(0xfdfbf6), 245));
}

/// With a comma between the thousands.
fn grouped(number: usize) -> String {
    if number < 1000 { number.to_string() } else { format!("{},{:03}", grouped(number / 1000), number % 1000) }
}
