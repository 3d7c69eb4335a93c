//! Whether streets or railways are drawn, from the scan's profile across each short stretch.

use std::f64::consts::TAU;

use geo::{Coord, Vector2DOps};
use rayon::prelude::*;

use super::learner::Learner;
use super::lot;
use super::marks::{Ground, Mark, Outline};
use super::page::{Page, contrast};
use crate::model::statistics::{mean, median};

/// The places across a line that the learner sees, how many more it may lie to either side, and those along a stretch.
const TAPS: usize = 19;
const SLACK: usize = 7;
const ALONG: usize = 10;
/// Three of colour, and the change along the line and across it.
const CHANNELS: usize = 5;
/// One stretch under lettering must not decide a street.
const SUREST: f32 = 4.0;
const MOST_SAMPLES: usize = 12_000;

/// The scan across one stretch.
struct Profile([[f32; CHANNELS]; TAPS + 2 * SLACK]);

impl Profile {
    fn new(page: &Page, marks: &[Mark], shift: Coord, step: f64) -> Self {
        let (mut sums, mut before) = ([[0.0; CHANNELS]; TAPS + 2 * SLACK], None);
        for mark in marks {
            let across =
                |tap: usize| mark.at + shift + mark.way.left() * (step * (tap as f64 - (TAPS / 2 + SLACK) as f64));
            let line: [_; TAPS + 2 * SLACK] = std::array::from_fn(|tap| page.colour(across(tap)));
            let before = before.replace(line).unwrap_or(line);
            for (tap, sums) in sums.iter_mut().enumerate() {
                let ([light, red, yellow], sides) = (line[tap], [tap.max(1) - 1, (tap + 1).min(line.len() - 1)]);
                let values =
                    [light, red, yellow, contrast(line[tap], before[tap]), contrast(line[sides[0]], line[sides[1]])];
                sums.iter_mut().zip(values).for_each(|(sum, value)| *sum += value / marks.len() as f32);
            }
        }
        Self(sums)
    }

    /// With the line taken to lie `offset` taps from the first of its possible places.
    fn seen_at(&self, offset: usize) -> &[f32] {
        self.0[offset..][..TAPS].as_flattened()
    }

    fn both_ways(&self, offset: usize) -> [Vec<f32>; 2] {
        [self.seen_at(offset).to_vec(), self.0[offset..][..TAPS].iter().rev().flatten().copied().collect()]
    }
}

/// The stretches of one piece, or of a displaced copy.
struct Track {
    profiles: Vec<Profile>,
    /// Where the line seems to lie on each.
    offsets: Vec<usize>,
    score: f32,
}

impl Track {
    /// Finds the course that scores best, since a hand-drawn line wanders a little.
    fn follow(&mut self, learner: &Learner) {
        const STRAYING: f32 = 0.03;
        const SWERVING: f32 = 0.4;
        let (mut totals, mut steps) = ([0.0_f32; 2 * SLACK + 1], Vec::new());
        for profile in &self.profiles {
            let best_before = |to: usize| {
                let total = |from: usize| totals[from] - SWERVING * from.abs_diff(to).pow(2) as f32;
                (0..totals.len()).map(|from| (total(from), from)).max_by(|a, b| a.0.total_cmp(&b.0)).unwrap_or_default()
            };
            let step: [_; 2 * SLACK + 1] = std::array::from_fn(best_before);
            let own = |to: usize| {
                learner.odds(profile.seen_at(to)).clamp(-SUREST, SUREST) - STRAYING * to.abs_diff(SLACK).pow(2) as f32
            };
            totals = std::array::from_fn(|to| step[to].0 + own(to));
            steps.push(step.map(|(_, from)| from));
        }
        let mut offset = (0..totals.len()).max_by(|&a, &b| totals[a].total_cmp(&totals[b])).unwrap_or(SLACK);
        self.score = totals[offset] / self.profiles.len().max(1) as f32;
        for (own, step) in self.offsets.iter_mut().zip(steps).rev() {
            (*own, offset) = (offset, step[offset]);
        }
    }

    fn samples(&self) -> impl Iterator<Item = (&Profile, usize)> {
        self.profiles.iter().zip(self.offsets.iter().copied())
    }
}

/// The log-odds that each piece is drawn. `None` if they look no different from their displaced copies.
pub fn read(
    page: &Page,
    ground: &Ground,
    pieces: &[&Outline],
    labels: &[Option<bool>],
    half_width: f64,
) -> Option<Vec<f32>> {
    let step = ((half_width + 6.0) / (TAPS / 2) as f64).max(1.0);
    let track = |piece: &Outline, shift: Option<Coord>| {
        let marks = piece.marks(step);
        // At its ends, the street that it joins is in the way.
        let end = (((half_width + 2.0) / step) as usize).min(marks.len().saturating_sub(4) / 2);
        let marks = &marks[end..marks.len() - end];
        let is_clear =
            |mark: &Mark| shift.is_none_or(|shift| !ground.has(Ground::LINE | Ground::MINOR_LINE, mark.at + shift));
        let is_usable = |mark: &Mark| page.shows(mark.at + shift.unwrap_or_default()) && is_clear(mark);
        let stretches = marks.chunks(marks.len().div_ceil(marks.len().div_ceil(ALONG).max(1)).max(1));
        let stretches =
            stretches.filter(|stretch| 4 * stretch.iter().filter(|it| is_usable(it)).count() >= 3 * stretch.len());
        let profiles: Vec<_> = stretches.map(|it| Profile::new(page, it, shift.unwrap_or_default(), step)).collect();
        Track { offsets: vec![SLACK; profiles.len()], profiles, score: 0.0 }
    };
    let copies = (3000 / pieces.len()).clamp(1, 12);
    let decoy = |number: usize| {
        let (piece, draw) = (pieces[number / copies], 2 * (number % copies));
        let (turn, length) = (TAU * lot(piece.centre(), draw), step * (20.0 + 60.0 * lot(piece.centre(), draw + 1)));
        Some(track(piece, Some(Coord { x: turn.cos(), y: turn.sin() } * length))).filter(|it| !it.profiles.is_empty())
    };
    let mut tracks: Vec<_> = pieces.par_iter().map(|piece| track(piece, None)).collect();
    let mut decoys: Vec<_> = (0..pieces.len() * copies).into_par_iter().filter_map(decoy).collect();

    let has_major = pieces.iter().any(|piece| !piece.is_minor);
    let mut odds: Vec<f32> = pieces.iter().map(|piece| if piece.is_minor && has_major { 0.0 } else { 1.5 }).collect();
    let mut gap = 0.0;
    for round in 0..3 {
        let of_state = |state: bool| {
            let seems = move |odds: f32| if state { odds > 1.0 } else { odds < -3.0 };
            let chosen = tracks
                .iter()
                .zip(odds.iter().zip(labels))
                .filter(move |(_, (odds, label))| label.map_or(seems(**odds), |it| it == state));
            chosen.flat_map(|(track, _)| track.samples())
        };
        // A decoy's best course is the hardest to tell from a line, and its straight one the commonest.
        let blanks =
            decoys.iter().flat_map(Track::samples).flat_map(|(profile, offset)| [(profile, offset), (profile, SLACK)]);
        let learner =
            Learner::train(&thinned(of_state(true).collect()), &thinned(blanks.chain(of_state(false)).collect()))?;
        tracks.par_iter_mut().chain(&mut decoys).for_each(|track| track.follow(&learner));

        let blank = mean(decoys.iter().map(|it| f64::from(it.score))) as f32;
        let spread = mean(decoys.iter().map(|it| f64::from(it.score - blank).powi(2))).sqrt() as f32;
        let long = tracks.iter().filter(|it| it.profiles.len() > 1 && it.score > blank + 2.0 * spread);
        let drawn = median(long.map(|it| f64::from(it.score))) as f32;
        let own = |track: &Track| {
            let count = track.profiles.len() as f32;
            6.0 * (2.0 * (track.score - blank) / (drawn - blank) - 1.0).clamp(-1.2, 1.2) * (count / (count + 2.0))
        };
        odds = tracks.iter().map(own).collect();
        if round == 0 {
            // Later rounds learn from their own choices, and would find a pattern in anything.
            let length = |set: &[Track], least: f32| {
                set.iter().filter(|it| it.score > least).map(|it| it.profiles.len()).sum::<usize>() as f32
            };
            let share = |set: &[Track]| length(set, (blank + 2.5 * spread).max(1.5)) / length(set, f32::MIN).max(1.0);
            gap = share(&tracks) - 3.0 * share(&decoys);
        }
    }
    (gap > 0.04 && odds.iter().all(|odds| odds.is_finite())).then_some(odds)
}

fn thinned(samples: Vec<(&Profile, usize)>) -> Vec<Vec<f32>> {
    samples
        .iter()
        .step_by(samples.len() / MOST_SAMPLES + 1)
        .flat_map(|(profile, offset)| profile.both_ways(*offset))
        .collect()
}
