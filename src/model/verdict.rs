use super::ObjectId;

/// Whether a scan draws an object.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Verdict {
    pub object: ObjectId,
    /// That it is drawn, from 0 to 1.
    pub confidence: f32,
}

impl Verdict {
    pub fn is_drawn(&self) -> bool {
        self.confidence >= 0.5
    }

    /// From 0 for a certain verdict to 1 for the toss of a coin.
    pub fn doubt(&self) -> f32 {
        1.0 - (2.0 * self.confidence - 1.0).abs()
    }

    /// Whether it counts as evidence.
    pub fn is_confident(&self) -> bool {
        self.doubt() <= 0.2
    }
}
