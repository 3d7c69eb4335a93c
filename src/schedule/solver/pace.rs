use crate::model::Year;

/// How many events should have happened by each year: the accumulated histogram.
#[derive(Clone, Debug)]
pub struct Pace {
    first: Year,
    accumulated: Vec<f64>,
}

impl Pace {
    /// Spreads `amount` events evenly over the years `earliest..=latest` of each share.
    pub fn new(shares: impl Iterator<Item = (Year, Year, f64)> + Clone) -> Self {
        let first = shares.clone().map(|(earliest, ..)| earliest).min().unwrap_or_default();
        let last = shares.clone().map(|(_, latest, _)| latest).max().unwrap_or_default();
        let mut steps = vec![0.0; (last - first + 2) as usize];
        for (earliest, latest, amount) in shares {
            let yearly = amount / f64::from(latest - earliest + 1);
            steps[(earliest - first) as usize] += yearly;
            steps[(latest - first + 1) as usize] -= yearly;
        }
        let running = |total: &mut f64, part: f64| {
            *total += part;
            Some(*total)
        };
        Self { first, accumulated: steps.into_iter().scan(0.0, running).scan(0.0, running).collect() }
    }

    pub fn due_by(&self, year: Year) -> usize {
        let Ok(index) = usize::try_from(year - self.first) else { return 0 };
        self.accumulated[index.min(self.accumulated.len() - 1)].round() as usize
    }
}
