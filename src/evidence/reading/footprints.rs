//! Whether buildings are drawn, from the scan within each footprint and across its walls.

use std::f64::consts::TAU;

use geo::{Coord, Vector2DOps};
use rayon::prelude::*;

use super::learner::Learner;
use super::lot;
use super::marks::{Ground, Mark, Outline};
use super::page::{Page, contrast};

/// Where a wall is looked at, in pixels outward.
const ACROSS: [f64; 5] = [-2.4, -1.2, 0.0, 1.2, 2.4];
const MOST_PROBES: usize = 48;

/// The places at which one footprint is sampled.
struct Probes {
    inside: Vec<Coord>,
    /// Each with whether another building stands against it.
    walls: Vec<(Mark, bool)>,
    /// The side of a square of its area, in pixels.
    side: f64,
}

impl Probes {
    fn new(outline: &Outline, ground: &Ground) -> Self {
        let all = outline.inside();
        let mut inside: Vec<_> = all.iter().copied().step_by(all.len() / MOST_PROBES + 1).collect();
        inside.extend(inside.is_empty().then(|| outline.centre()));
        let marks = outline.marks((outline.length() / MOST_PROBES as f64).max(0.7)).into_iter();
        let walls = marks.map(|mark| (mark, ground.has(Ground::BUILDING, mark.at + mark.way.left() * 1.6))).collect();
        Self { inside, walls, side: (all.len().max(1) as f64).sqrt() }
    }

    fn look(&self, page: &Page, ground: &Ground, shift: Coord) -> Vec<f32> {
        // A street's own lines say nothing of the house beside it.
        let off_street = |at: Coord| !ground.has(Ground::LINE, at + shift);
        let is_hidden = !self.inside.iter().any(|&at| off_street(at));
        let inside: Vec<_> =
            self.inside.iter().filter(|&&at| is_hidden || off_street(at)).map(|&at| page.colour(at + shift)).collect();
        let mut features: Vec<_> =
            (0..3).flat_map(|channel| quartiles(inside.iter().map(|colour| colour[channel]))).collect();
        for wants_shared in [false, true] {
            let of_kind =
                || self.walls.iter().filter(|(_, is_shared)| *is_shared == wants_shared).map(|(mark, _)| mark);
            let mut walls: Vec<_> = of_kind().filter(|mark| off_street(mark.at)).collect();
            if walls.len() < 2 {
                walls = self.walls.iter().map(|(mark, _)| mark).collect();
            }
            let across = |mark: &Mark, along: f64| {
                ACROSS.map(|out| page.colour(mark.at + shift + mark.way.left() * out + mark.way * along))
            };
            let lines: Vec<_> = walls.into_iter().map(|mark| [across(mark, -0.6), across(mark, 0.6)]).collect();
            let mean = |tap: usize, channel: usize| {
                lines.iter().map(|[line, _]| line[tap][channel]).sum::<f32>() / lines.len() as f32
            };
            features.extend((0..ACROSS.len() * 3).map(|at| mean(at / 3, at % 3)));
            // An edge along the wall, less any across it.
            let edge =
                |[a, b]: &[[[f32; 3]; 5]; 2]| contrast(a[1], a[2]) + contrast(a[2], a[3]) - 2.0 * contrast(a[2], b[2]);
            features.extend(quartiles(lines.iter().map(edge)));
            features
                .extend(quartiles(lines.iter().map(|[line, _]| line[1..4].iter().map(|it| it[0]).fold(1.0, f32::min))));
        }
        features.extend([
            self.side.ln() as f32,
            self.walls.iter().filter(|it| it.1).count() as f32 / self.walls.len() as f32,
        ]);
        features
    }

    /// Whether there is any ink here that is not a street's.
    fn has_own_ink(&self, page: &Page, ground: &Ground, shift: Coord) -> bool {
        const FAINTEST: f32 = 0.04;
        let walls = self.walls.iter().flat_map(|(mark, _)| ACROSS.map(|out| mark.at + mark.way.left() * out));
        let places = walls.chain(self.inside.iter().copied()).map(|at| at + shift);
        let mut colours = places.filter(|&at| !ground.has(Ground::LINE, at)).map(|at| page.colour(at));
        colours.next().is_some_and(|first| colours.any(|colour| contrast(first, colour) > FAINTEST))
    }

    /// A shift to open ground nearby.
    fn decoy(&self, page: &Page, ground: &Ground, number: usize) -> Option<Coord> {
        const TRIES: usize = 16;
        let shift =
            |attempt: usize| self.step(TRIES * number + attempt) * (self.side + 3.0) * (1.0 + 0.7 * attempt as f64);
        (0..TRIES).map(shift).find(|&shift| {
            let is_taken = |&&at: &&Coord| ground.has(Ground::BUILDING, at + shift) || !page.shows(at + shift);
            self.inside.iter().filter(is_taken).count() * 8 <= self.inside.len()
        })
    }

    fn step(&self, draw: usize) -> Coord {
        let turn = TAU * lot(self.inside[0], draw);
        Coord { x: turn.cos(), y: turn.sin() }
    }
}

fn quartiles(values: impl Iterator<Item = f32>) -> [f32; 4] {
    let mut values: Vec<_> = values.collect();
    values.sort_unstable_by(f32::total_cmp);
    let at = |share: f32| values[(share * (values.len() - 1) as f32).round() as usize];
    [at(0.2), at(0.5), at(0.8), values.iter().sum::<f32>() / values.len() as f32]
}

/// The log-odds that each building is drawn. `None` if the scan draws no buildings.
pub fn read(page: &Page, ground: &Ground, buildings: &[&Outline], labels: &[Option<bool>]) -> Option<Vec<f32>> {
    let probes: Vec<_> = buildings.par_iter().map(|outline| Probes::new(outline, ground)).collect();
    let looks: Vec<_> = probes.par_iter().map(|it| it.look(page, ground, Coord::zero())).collect();
    let copies = (6000 / probes.len()).clamp(1, 8);
    let decoy = |number: usize| {
        let probes = &probes[number / copies];
        Some(probes.look(page, ground, probes.decoy(page, ground, number % copies)?))
    };
    let decoys: Vec<_> = (0..probes.len() * copies).into_par_iter().filter_map(decoy).collect();

    // At first every building counts as drawn. Those that are not look like decoys, and come out near even odds.
    let (mut odds, mut sharp) = (vec![f32::MAX; looks.len()], None);
    for (least_drawn, most_blank) in [(0.0, 0.0), (1.5, 0.5), (1.0, -1.0)] {
        let of_state = |state: bool| {
            let seems = move |odds: f32| if state { odds > least_drawn } else { odds < most_blank };
            let chosen = looks
                .iter()
                .zip(odds.iter().zip(labels))
                .filter(move |(_, (odds, label))| label.map_or(seems(**odds), |it| it == state));
            chosen.map(|(look, _)| look.clone())
        };
        let learner = Learner::train(
            &of_state(true).collect::<Vec<_>>(),
            &of_state(false).chain(decoys.iter().cloned()).collect::<Vec<_>>(),
        )?;
        odds = looks.par_iter().map(|look| learner.odds(look)).collect();
        sharp = sharp.or_else(|| Some(sharp_share(page, ground, &probes, &odds, &learner)));
    }
    // Even in solid blocks, a good part of the houses lie at an edge.
    let drawn = odds.iter().filter(|&&odds| odds > 0.0).count() as f32 / odds.len() as f32;
    (sharp? > (0.12 * drawn).max(0.02)).then(|| odds.into_iter().map(|odds| odds.clamp(-6.0, 6.0)).collect())
}

/// The share of footprints whose odds fall when they are moved by half their size, beyond what chance gives.
/// A tint over a whole quarter has next to none.
fn sharp_share(page: &Page, ground: &Ground, probes: &[Probes], odds: &[f32], learner: &Learner) -> f32 {
    const MARGIN: f32 = 2.0;
    let vote = |(probes, &own): (&Probes, &f32)| {
        let shift = probes.step(999) * (probes.side / 2.0 + 1.5);
        if ![Coord::zero(), shift].into_iter().any(|shift| probes.has_own_ink(page, ground, shift)) {
            return 0;
        }
        let moved = learner.odds(&probes.look(page, ground, shift));
        i32::from(own > MARGIN && own > moved + MARGIN) - i32::from(moved > MARGIN && moved > own + MARGIN)
    };
    let votes: Vec<_> = probes.par_iter().zip(odds).step_by(probes.len() / 5000 + 1).map(vote).collect();
    let [ayes, noes] = [1, -1].map(|side| votes.iter().filter(|&&vote| vote == side).count());
    ayes.saturating_sub(3 * noes + 3) as f32 / votes.len() as f32
}
