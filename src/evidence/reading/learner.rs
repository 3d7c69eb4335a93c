//! A small neural network, trained afresh on each scan, that tells two sets of samples apart.

use geo::Coord;

use super::lot;

const HIDDEN: usize = 24;
const BATCH: usize = 32;
const MOST_STEPS: usize = 1500;
/// Few samples are soon learned by heart.
const MOST_VIEWS: usize = 12;

type Layer = [f32; HIDDEN];

pub fn chance(odds: f32) -> f32 {
    1.0 / (1.0 + (-odds).exp())
}

pub struct Learner {
    /// For each input, its mean and the inverse of its spread.
    scales: Vec<(f32, f32)>,
    /// From each input to the hidden units, then their biases, their weights in the result, and its bias.
    weights: Vec<Layer>,
}

impl Learner {
    /// The two sets count alike, whatever their sizes. `None` if either is too small to learn from.
    pub fn train(yes: &[Vec<f32>], no: &[Vec<f32>]) -> Option<Self> {
        const FEWEST: usize = 8;
        let inputs = yes.first().filter(|_| yes.len().min(no.len()) >= FEWEST)?.len();
        let some = || [yes, no].into_iter().flat_map(|set| set.iter().step_by(set.len() / 1000 + 1));
        let scale = |input: usize| {
            let count = some().count() as f32;
            let mean = some().map(|sample| sample[input]).sum::<f32>() / count;
            (mean, 1.0 / ((some().map(|sample| (sample[input] - mean).powi(2)).sum::<f32>() / count).sqrt() + 0.02))
        };
        let mut draws = (0..).map(|draw| lot(Coord::zero(), draw));
        let mut draw = || draws.next().unwrap_or_default();
        let weights = (0..inputs + 3)
            .map(|_| std::array::from_fn(|_| (draw() as f32 - 0.5) * 2.0 / (inputs as f32).sqrt()))
            .collect();
        let mut learner = Self { scales: (0..inputs).map(scale).collect(), weights };
        let steps = MOST_STEPS.min(150 + MOST_VIEWS * (yes.len() + no.len()) / BATCH);
        let mut moments = vec![[(0.0_f32, 0.0_f32); HIDDEN]; inputs + 3];
        for step in 0..steps {
            let mut slopes = vec![[0.0; HIDDEN]; inputs + 3];
            for (set, target) in [(yes, 1.0), (no, 0.0)].into_iter().cycle().take(BATCH) {
                learner.add_slopes(&set[(draw() * set.len() as f64) as usize], target, &mut slopes);
            }
            // Adam (Kingma and Ba 2015), with a falling rate and a slight decay of the weights.
            let (rate, warmth) = (0.006 * (1.0 - step as f32 / steps as f32), 1.0 - 0.99_f32.powi(step as i32 + 1));
            let each = learner.weights.as_flattened_mut().iter_mut().zip(moments.as_flattened_mut());
            for ((weight, (mean, square)), slope) in each.zip(slopes.as_flattened()) {
                (*mean, *square) = (0.9 * *mean + 0.1 * slope, 0.99 * *square + 0.01 * slope * slope);
                *weight -= rate * (*mean / ((*square / warmth).sqrt() + 1e-6) + 0.15 * *weight);
            }
        }
        Some(learner)
    }

    fn scaled(&self, sample: &[f32]) -> impl Iterator<Item = f32> {
        sample.iter().zip(&self.scales).map(|(value, (mean, scale))| (value - mean) * scale).chain([1.0])
    }

    fn forward(&self, sample: &[f32]) -> (Layer, f32) {
        let mut hidden = [0.0; HIDDEN];
        for (value, weights) in self.scaled(sample).zip(&self.weights) {
            hidden.iter_mut().zip(weights).for_each(|(sum, weight)| *sum += value * weight);
        }
        let (hidden, last) = (hidden.map(|sum: f32| sum.max(0.0)), &self.weights[self.scales.len() + 1..]);
        (hidden, hidden.iter().zip(last[0]).map(|(unit, weight)| unit * weight).sum::<f32>() + last[1][0])
    }

    /// The logarithm of how many times commoner such a sample is in the first set than in the second.
    pub fn odds(&self, sample: &[f32]) -> f32 {
        self.forward(sample).1
    }

    fn add_slopes(&self, sample: &[f32], target: f32, slopes: &mut [Layer]) {
        let ((hidden, odds), last) = (self.forward(sample), self.scales.len() + 1);
        let error = chance(odds) - target;
        let blame: Layer =
            std::array::from_fn(|unit| if hidden[unit] > 0.0 { error * self.weights[last][unit] } else { 0.0 });
        for (value, slopes) in self.scaled(sample).zip(&mut *slopes) {
            slopes.iter_mut().zip(blame).for_each(|(slope, blame)| *slope += value * blame);
        }
        slopes[last].iter_mut().zip(hidden).for_each(|(slope, unit)| *slope += error * unit);
        slopes[last + 1][0] += error;
    }
}
