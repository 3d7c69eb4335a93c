//! A stochastic grammar of masses. The axiom is the envelope as a box, and each round of rewriting adds a level of detail.

use fastrand::Rng;
use geo::{Area, Coord, Polygon};

use super::envelope::{Envelope, Plan};
use super::{Form, Massing};
use crate::grow::between;
use crate::model::{Part, Style};

const STOREY: f64 = 3.0;

#[derive(Clone, Copy, PartialEq)]
enum Symbol {
    /// A body under a pitched roof, which may get a chimney.
    Gabled,
    /// A body under a flat roof, which may get plant on it.
    Flat,
    /// A shaft, which may step back, and ends in a crown.
    Shaft,
    Terminal,
}

struct Mass {
    symbol: Symbol,
    plan: Plan,
    court: Option<Plan>,
    heights: [f64; 2],
    style: Style,
}

fn mass(symbol: Symbol, plan: Plan, heights: [f64; 2], style: Style) -> Mass {
    Mass { symbol, plan, court: None, heights, style }
}

/// Shrunk about a point, which keeps it within a convex plan.
fn scaled(plan: &Plan, about: Coord, share: f64) -> Plan {
    Plan(plan.0.iter().map(|&at| about + (at - about) * share).collect())
}

pub fn derive(envelope: &Envelope, storeys: f64, dice: &mut Rng) -> Massing {
    let (outline, mut masses) = first_round(&envelope.plan, envelope.form, storeys * STOREY, dice);
    let polygon = |corners: &[Coord], court: &Option<Plan>| {
        Polygon::new(envelope.ring(corners), court.iter().map(|it| envelope.ring(&it.0)).collect())
    };
    let (footprint, mut parts) = (polygon(&outline, &masses[0].court), Vec::new());
    while let Some(mut mass) = masses.pop() {
        masses.extend(rewrite(&mut mass, dice));
        let [base, top] = mass.heights.map(|it| (it * 10.0).round() as f32 / 10.0);
        let (is_gabled, detail) = (mass.symbol == Symbol::Gabled, 1 + u8::from(mass.symbol == Symbol::Terminal));
        parts.push(Part { shape: polygon(&mass.plan.0, &mass.court), base, top, is_gabled, style: mass.style, detail });
    }
    parts.sort_by(|a, b| (a.detail, a.base).partial_cmp(&(b.detail, b.base)).expect("heights are numbers"));
    let floors = |part: &Part| {
        (f64::from(part.top - part.base) / STOREY - if part.is_gabled { 1.0 } else { 0.0 }).round().clamp(1.0, storeys)
    };
    let floor_space =
        parts.iter().filter(|part| part.detail == 1).map(|part| part.shape.unsigned_area() * floors(part)).sum();
    Massing { form: envelope.form, footprint, parts, floor_space }
}

/// The main masses, and their outline on the ground.
fn first_round(plan: &Plan, form: Form, height: f64, dice: &mut Rng) -> (Vec<Coord>, Vec<Mass>) {
    let ([[left, right], [front, back]], lot) = (plan.spans(), dice.f64());
    let whole = |symbol, top: f64, style| mass(symbol, plan.clone(), [0.0, top], style);
    let masses = match form {
        Form::House | Form::Industrial if back - front > 10.5 && right - left > 8.0 && lot < 0.6 => {
            let (depth, width) =
                if form == Form::House { (7.5, 4.6) } else { (0.7 * (back - front), 0.4 * (right - left)) };
            let (seam, wing) = (front + depth, if dice.bool() { [left, left + width] } else { [right - width, right] });
            let (body, wing) = (Plan::rectangle([left, right], [front, seam]), Plan::rectangle(wing, [seam, back]));
            let mut outline = [&body.0[..3], &[wing.0[1], wing.0[2], wing.0[3], wing.0[0], body.0[3]]].concat();
            outline.dedup();
            let masses = match form {
                Form::House => [
                    (Symbol::Gabled, height + 3.2, Style::House),
                    (
                        if lot < 0.35 { Symbol::Gabled } else { Symbol::Flat },
                        if lot < 0.35 { 4.9 } else { 3.0 },
                        Style::House,
                    ),
                ],
                _ => [(Symbol::Flat, between(dice, 7.0, 12.0), Style::Works), (Symbol::Flat, 6.0, Style::Shops)],
            };
            return (
                outline,
                [body, wing]
                    .into_iter()
                    .zip(masses)
                    .map(|(plan, (symbol, top, style))| mass(symbol, plan, [0.0, top], style))
                    .collect(),
            );
        }
        Form::House => {
            let body = Plan::rectangle([left, right], [front, back.min(front + 10.0)]);
            return (body.0.clone(), vec![mass(Symbol::Gabled, body, [0.0, height + 3.4], Style::House)]);
        }
        Form::Industrial => vec![whole(Symbol::Flat, between(dice, 6.0, 12.0), Style::Works)],
        Form::Terrace => vec![whole(Symbol::Gabled, height + 3.6, Style::House)],
        Form::Apartments if lot < 0.75 => vec![whole(Symbol::Gabled, height + 3.8, Style::Flats)],
        Form::Commercial if plan.inset(14.0).area() > 150.0 => {
            vec![Mass { court: Some(plan.inset(14.0)), ..whole(Symbol::Flat, height, Style::Shops) }]
        }
        Form::Apartments | Form::Commercial => {
            let style = if form == Form::Apartments { Style::Flats } else { Style::Shops };
            if lot > 0.5 && height > 3.0 * STOREY && plan.inset(2.0).area() > 40.0 {
                vec![
                    whole(Symbol::Flat, height - STOREY, style),
                    mass(Symbol::Flat, plan.inset(2.0), [height - STOREY, height], style),
                ]
            } else {
                vec![whole(Symbol::Flat, height, style)]
            }
        }
        Form::Tower => {
            let podium = (STOREY * f64::from(dice.u8(2..5))).min(height / 2.0);
            let about = plan.centre() + (plan.0[dice.usize(..plan.0.len())] - plan.centre()) * between(dice, 0.0, 0.6);
            let shaft = scaled(plan, about, (between(dice, 650.0, 1100.0) / plan.area()).sqrt().min(0.85));
            vec![
                whole(Symbol::Flat, podium, Style::Shops),
                mass(Symbol::Shaft, shaft, [podium, height], Style::Offices),
            ]
        }
    };
    (plan.0.clone(), masses)
}

/// What a mass gains in the next round. It may be cut short by it.
fn rewrite(old: &mut Mass, dice: &mut Rng) -> Option<Mass> {
    let ([base, top], centre, area, lot) = (old.heights, old.plan.centre(), old.plan.area(), dice.f64());
    let detail = |square_metres: f64, about: Coord, heights| {
        Some(mass(Symbol::Terminal, scaled(&old.plan, about, (square_metres / area).sqrt()), heights, Style::Blank))
    };
    let off_centre = centre + (old.plan.0[0] - centre) * between(dice, -0.2, 0.3);
    match old.symbol {
        Symbol::Shaft if top - base > 8.0 * STOREY && area > 450.0 && lot < 0.6 => {
            old.heights[1] = base + STOREY * ((top - base) / STOREY * between(dice, 0.55, 0.8)).round();
            Some(mass(
                Symbol::Shaft,
                scaled(&old.plan, centre, between(dice, 0.68, 0.84)),
                [old.heights[1], top],
                old.style,
            ))
        }
        Symbol::Shaft if lot > 0.8 => detail(1.5, centre, [top, top + between(dice, 9.0, 20.0)]),
        Symbol::Shaft => detail(0.3 * area, centre, [top, top + 4.0]),
        Symbol::Gabled if top > 6.0 && lot < 0.5 => detail(0.7, off_centre, [top - 2.5, top + 0.6]),
        Symbol::Flat if old.style == Style::Works && lot < 0.15 => {
            detail(5.0, off_centre, [top, top + between(dice, 10.0, 22.0)])
        }
        Symbol::Flat if area > 200.0 && old.court.is_none() && old.style != Style::Offices && lot < 0.6 => {
            detail((0.06 * area).min(50.0), off_centre, [top, top + 2.2])
        }
        _ => None,
    }
}
