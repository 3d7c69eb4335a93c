//! Known dates are seldom a fair sample. Those of landmarks, or of one well-studied street, count for less.

use std::hash::{BuildHasher, Hash};

use rayon::prelude::*;
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::crowd::Crowd;
use super::shapes::size;

const CELL_METRES: f64 = 150.0;

/// How much each dated subject counts, up to one. Together, those of one neighbourhood, size or
/// class count as many as would be dated there if the dates were spread evenly, and one more.
pub fn credits(crowd: &Crowd) -> Vec<f32> {
    let is_dated: Vec<_> = crowd.subjects.iter().map(|subject| subject.is_dated()).collect();
    let mut credits = vec![1.0; is_dated.len()];
    if is_dated.contains(&true) {
        let cell = |at: usize| <[f64; 2]>::from(crowd.subjects[at].at / CELL_METRES).map(|part| part.floor() as i32);
        let sizes: Vec<_> =
            (0..is_dated.len()).into_par_iter().map(|at| size(&crowd.object(at).shape) as i32).collect();
        limit(crowd, &is_dated, &mut credits, cell);
        limit(crowd, &is_dated, &mut credits, |at| sizes[at]);
        limit(crowd, &is_dated, &mut credits, |at| (&crowd.object(at).class, crowd.object(at).name.is_some()));
        discount_clusters(crowd, &is_dated, &mut credits);
    }
    credits
}

/// However many dates one quarter has, they say little of the others. Each gap's subjects are cut into
/// districts that would hold three dates each if these were spread evenly, and nearly all should have one.
fn discount_clusters(crowd: &Crowd, is_dated: &[bool], credits: &mut [f32]) {
    const DATES_EACH: usize = 3;
    /// Chance alone leaves one district in twenty without.
    const USUAL_SHARE: f32 = 0.8;
    let mut by_gap = FxHashMap::<_, Vec<usize>>::default();
    crowd.subjects.iter().enumerate().for_each(|(at, subject)| by_gap.entry(subject.gap).or_default().push(at));
    for members in by_gap.values() {
        let districts = members.iter().filter(|&&at| is_dated[at]).count().div_ceil(DATES_EACH).max(1);
        // The subjects' order follows their places.
        let districts = members.chunks(members.len().div_ceil(districts));
        let share =
            districts.clone().filter(|it| it.iter().any(|&at| is_dated[at])).count() as f32 / districts.len() as f32;
        members.iter().for_each(|&at| credits[at] *= (share / USUAL_SHARE).min(1.0).powi(3));
    }
}

fn limit<K: Hash>(crowd: &Crowd, is_dated: &[bool], credits: &mut [f32], stratum: impl Fn(usize) -> K) {
    let gap = |at: usize| crowd.subjects[at].gap;
    let key = |at: usize| FxBuildHasher.hash_one((gap(at), stratum(at)));
    let (mut in_gap, mut in_stratum) = (FxHashMap::<_, [f32; 2]>::default(), FxHashMap::<_, [f32; 2]>::default());
    for (at, &is_dated) in is_dated.iter().enumerate() {
        for [all, dated] in [in_gap.entry(gap(at)).or_default(), in_stratum.entry(key(at)).or_default()] {
            (*all, *dated) = (*all + 1.0, *dated + f32::from(is_dated));
        }
    }
    for at in (0..credits.len()).filter(|&at| is_dated[at]) {
        let ([all, dated], [near, dated_near]) = (in_gap[&gap(at)], in_stratum[&key(at)]);
        credits[at] = credits[at].min((near * dated / all + 1.0) / dated_near);
    }
}
