//! The part of a lot that may be built on.

use fastrand::Rng;
use geo::{Area, Contains, Coord, Line, LineString, Polygon, Vector2DOps};

use super::{Form, Massing, grammar};
use crate::grow::between;
use crate::grow::lots::Lot;
use crate::grow::vectors::{dot, gap_between, length, unit};

/// A convex outline, anticlockwise, with x along the street and y away from it.
#[derive(Clone)]
pub struct Plan(pub Vec<Coord>);

impl Plan {
    pub fn rectangle([left, right]: [f64; 2], [front, back]: [f64; 2]) -> Self {
        Self([(left, front), (right, front), (right, back), (left, back)].map(Coord::from).into())
    }

    fn sides(&self) -> impl Iterator<Item = Line> {
        (0..self.0.len()).map(|at| Line::new(self.0[at], self.0[(at + 1) % self.0.len()]))
    }

    /// What lies at least `margin` to the left of `line`.
    pub fn left_of(&self, line: Line, margin: f64) -> Self {
        let depth = |at: Coord| unit(line.delta()).wedge_product(at - line.start) - margin;
        let mut corners = Vec::new();
        for side in self.sides() {
            let (from, to) = (depth(side.start), depth(side.end));
            corners.extend((from >= 0.0).then_some(side.start));
            corners.extend(((from < 0.0) != (to < 0.0)).then(|| side.start + side.delta() * (from / (from - to))));
        }
        corners.dedup_by(|a, b| length(*a - *b) < 0.05);
        Self(corners)
    }

    pub fn inset(&self, margin: f64) -> Self {
        self.sides().fold(self.clone(), |plan, side| plan.left_of(side, margin))
    }

    pub fn area(&self) -> f64 {
        Polygon::new(self.0.clone().into(), Vec::new()).unsigned_area()
    }

    pub fn centre(&self) -> Coord {
        self.0.iter().fold(Coord::zero(), |sum, &at| sum + at) / self.0.len() as f64
    }

    /// Its spans in x and y.
    pub fn spans(&self) -> [[f64; 2]; 2] {
        let span = |of: fn(&Coord) -> f64| {
            self.0.iter().map(of).fold([f64::MAX, f64::MIN], |[least, most], at| [least.min(at), most.max(at)])
        };
        [span(|at| at.x), span(|at| at.y)]
    }

    /// About the largest rectangle along the street that it holds, at most so wide and deep.
    fn largest_rectangle(&self, [widest, deepest]: [f64; 2]) -> Option<Self> {
        let width_at = |y: f64| {
            let cuts = self
                .sides()
                .filter(|it| (it.start.y < y) != (it.end.y < y))
                .map(|it| it.start.x + it.dx() * (y - it.start.y) / it.dy());
            cuts.fold([f64::MAX, f64::MIN], |[least, most], at| [least.min(at), most.max(at)])
        };
        let [_, [front, back]] = self.spans();
        let candidates = [0.01, 1.0, 3.0, 6.0]
            .into_iter()
            .flat_map(|step| [1.0, 0.75].map(|share| (step, share)))
            .filter_map(|(step, share)| {
                let depths = [front + step, (front + step + share * deepest).min(back - step)];
                let [[a, b], [c, d]] = depths.map(width_at);
                let (middle, width) = ((a.max(c) + b.min(d)) / 2.0, (b.min(d) - a.max(c)).min(widest));
                let merit = width * (depths[1] - depths[0]) * (1.0 - 0.02 * step);
                (width > 0.0 && merit > 0.0)
                    .then(|| (merit, Self::rectangle([middle - width / 2.0, middle + width / 2.0], depths)))
            });
        candidates.max_by(|a, b| a.0.total_cmp(&b.0)).map(|(_, plan)| plan)
    }
}

pub struct Envelope {
    pub(super) plan: Plan,
    pub(super) form: Form,
    origin: Coord,
    way: Coord,
}

impl Envelope {
    pub fn on(lot: &Lot, form: Form, [from_street, from_side]: [f64; 2], dice: &mut Rng) -> Option<Self> {
        let (origin, way) = (lot.front.start, unit(lot.front.delta()));
        let local = |at: Coord| Coord { x: dot(at - origin, way), y: dot(at - origin, way.left()) };
        // A corner lot is built along its side street too, which closes the block.
        let is_side_street = |side: Line| length(side.delta()) > 15.0 && dot(unit(side.delta()), way).abs() < 0.5;
        let is_corner = lot.plot.sides().any(|(side, is_front)| is_front && is_side_street(side));
        let (deepest, widest) = match form {
            Form::Apartments | Form::Commercial if is_corner && length(lot.front.delta()) < 32.0 => (26.0, None),
            Form::House => (between(dice, 11.0, 15.0), Some(between(dice, 9.0, 13.0))),
            Form::Terrace => (10.0, None),
            Form::Apartments => (13.0, None),
            Form::Commercial => {
                (if length(lot.front.delta()) > 45.0 { 150.0 } else { between(dice, 17.0, 24.0) }, None)
            }
            Form::Tower => (70.0, Some(80.0)),
            Form::Industrial => (between(dice, 28.0, 55.0), Some(between(dice, 35.0, 70.0))),
        };
        let back = from_street + deepest + if widest.is_some() { 7.0 } else { 0.0 };
        let mut plan = Plan::rectangle(lot.plot.extent(origin, way), [from_street, back]);
        let mut sides: Vec<_> =
            lot.plot.sides().map(|(it, is_front)| (Line::new(local(it.start), local(it.end)), is_front)).collect();
        // Long sides first, since the line of a short one that is no longer in the way could cut off much.
        sides.sort_by(|a, b| length(b.0.delta()).total_cmp(&length(a.0.delta())));
        for (side, is_front) in sides {
            let margin = if is_front { from_street.min(3.0) } else { from_side }.max(0.1);
            if plan.sides().all(|it| it.delta().wedge_product(side.start - it.start) > 0.0)
                || plan.sides().any(|it| gap_between(it, side) < margin - 1e-6)
            {
                plan = plan.left_of(side, margin);
            }
        }
        if let Some(widest) = widest.filter(|_| plan.0.len() > 2) {
            plan = plan.largest_rectangle([widest, deepest])?;
        }
        let envelope = Self { plan, form, origin, way };
        let is_roomy = envelope.plan.inset(2.1).0.len() > 2 && envelope.area() > 35.0;
        (is_roomy && lot.plot.polygon().contains(&envelope.place(envelope.plan.centre()))).then_some(envelope)
    }

    pub fn area(&self) -> f64 {
        self.plan.area()
    }

    /// The storeys are kept within what its form and the map of heights allow.
    pub fn build(&self, storeys: f64, most_storeys: Option<f64>, dice: &mut Rng) -> Massing {
        let [fewest, most] = self.form.storeys();
        let mut massing = grammar::derive(
            self,
            storeys.clamp(fewest, most).round().min(most_storeys.unwrap_or(most).floor().max(1.0)),
            dice,
        );
        let (highest, limit) = (
            massing.parts.iter().map(|it| it.top).fold(0.0, f32::max),
            most_storeys.map_or(f32::MAX, |it| 3.0 * it as f32),
        );
        for part in massing.parts.iter_mut().filter(|_| highest > limit) {
            (part.base, part.top) = (part.base * limit / highest, part.top * limit / highest);
        }
        massing
    }

    fn place(&self, at: Coord) -> Coord {
        self.origin + self.way * at.x + self.way.left() * at.y
    }

    pub(super) fn ring(&self, corners: &[Coord]) -> LineString {
        corners.iter().map(|&at| self.place(at)).collect()
    }
}
