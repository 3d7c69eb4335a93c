//! The reasons for a history's dates. Most are said of many objects, so each wording is kept once.

use super::{ObjectId, Year};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Topic {
    Evidence,
    Dependency,
    Neighbour,
}

impl Topic {
    pub fn word(self) -> &'static str {
        match self {
            Self::Evidence => "evidence",
            Self::Dependency => "dependency",
            Self::Neighbour => "neighbour",
        }
    }
}

/// What fills the `{id}`, `{year}` and `{metres}` of a phrase.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Related {
    pub object: ObjectId,
    pub year: Year,
    pub metres: u16,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Reason {
    pub object: ObjectId,
    /// An index into the phrases.
    pub phrase: u32,
    pub related: Option<Related>,
}

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Reasons {
    pub phrases: Vec<(Topic, String)>,
    /// By object.
    pub lines: Vec<Reason>,
}
