//! Letting neighbours settle the doubtful cases.

use rayon::prelude::*;
use rstar::RTree;
use rstar::primitives::GeomWithData;
use rustc_hash::FxHashMap;

use super::marks::Outline;
use crate::model::CityMap;
use crate::model::statistics::{mean, sigmoid};

const ROUNDS: usize = 4;

/// A drawn piece joins the drawn network, and a gap between two drawn pieces is seldom real.
pub fn in_network(map: &CityMap, pieces: &[&Outline], own: Vec<f32>) -> Vec<f32> {
    const PULL: f32 = 1.5;
    let ends = |piece: &Outline| {
        let line = map[piece.object].shape.line().map_or(&[][..], |line| &line.0);
        [line.first(), line.last()].map(|end| end.map(|at| (at.x.to_bits(), at.y.to_bits())))
    };
    let mut meeting = FxHashMap::<_, Vec<usize>>::default();
    pieces
        .iter()
        .enumerate()
        .for_each(|(at, piece)| ends(piece).into_iter().for_each(|end| meeting.entry(end).or_default().push(at)));
    (0..ROUNDS).fold(own.clone(), |odds, _| {
        let piece = |at: usize| {
            // For each end, the chance that something else is drawn there. A dead end has no say.
            let [a, b] = ends(pieces[at]).map(|end| {
                let others = meeting[&end].iter().filter(|&&other| other != at);
                others.map(|&other| sigmoid(odds[other])).reduce(f32::max)
            });
            let support = match (a, b) {
                (Some(a), Some(b)) => 2.0 * a.max(b) + 1.6 * a.min(b) - 2.6,
                (Some(only), None) | (None, Some(only)) => 2.0 * only - 2.0,
                (None, None) => 0.0,
            };
            own[at] + PULL * if pieces[at].is_minor { support.min(0.0) } else { support }
        };
        (0..pieces.len()).map(piece).collect()
    })
}

/// Where a terrace is drawn as one mass, a house that shows few walls is as old as those beside it.
pub fn along_terraces(buildings: &[Outline], own: &[f32]) -> Vec<f32> {
    const NEAREST: usize = 6;
    /// The log-odds that neighbours add if all are surely drawn.
    const PULL: f32 = 3.5;
    const SUREST: f32 = 3.0;
    let places: Vec<[f64; 2]> = buildings.par_iter().map(|outline| outline.centre().into()).collect();
    let index = RTree::bulk_load(places.iter().enumerate().map(|(at, &place)| GeomWithData::new(place, at)).collect());
    let pulled = places.par_iter().zip(own).map(|(&place, &log_odds)| {
        let nearest = index.nearest_neighbor_iter(place).skip(1).take(NEAREST);
        let others = nearest.map(|other| own[other.data]).filter(|&other| other != 0.0);
        let support = mean(others.map(|other| f64::from(2.0 * sigmoid(other) - 1.0))) as f32;
        if log_odds >= 0.0 && support > 0.0 { (log_odds + PULL * support).min(SUREST) } else { log_odds }
    });
    pulled.collect()
}
