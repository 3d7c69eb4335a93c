//! Date tags and date fields as statements.

use rustc_hash::FxHashMap;
use smol_str::SmolStr;

use super::Input;
use crate::model::{Claim, Evidence, ObjectId, SourceId, Strength, Value, Window, parse_date, parse_number};

/// When something happened, and who says so.
pub type Dated = (Window, SourceId);

#[derive(Clone, Copy, Default)]
pub struct Dates {
    pub built: Option<Dated>,
    pub demolished: Option<Dated>,
}

impl Dates {
    pub fn is_empty(&self) -> bool {
        self.built.is_none() && self.demolished.is_none()
    }

    pub fn state(self, object: ObjectId, evidence: &mut Evidence) {
        for (exists, dated) in [(true, self.built), (false, self.demolished)] {
            if let Some((window, source)) = dated {
                evidence.state(object, Value::Exists(exists), Claim::Began { window, duration: 0 }, source);
            }
        }
    }
}

/// Reads the dates of one file. A town has few distinct ones, so each is parsed once.
pub struct DateReader<'a> {
    input: Input<'a>,
    evidence: &'a mut Evidence,
    known: FxHashMap<(&'a str, SmolStr), Option<Dated>>,
}

impl<'a> DateReader<'a> {
    pub fn new(input: Input<'a>, evidence: &'a mut Evidence) -> Self {
        Self { input, evidence, known: FxHashMap::default() }
    }

    /// The date that `field` gives for the object `id`. Zero stands for "unknown".
    pub fn read(&mut self, field: &'a str, text: &SmolStr, id: &str) -> Option<Dated> {
        let dated = *self.known.entry((field, text.clone())).or_insert_with(|| {
            let window = parse_date(text).ok().filter(|_| !is_zero(text))?;
            Some((window, self.evidence.source(&format!("{} {field}={text}", self.input.name()), Strength::Tag)))
        });
        if dated.is_none() && !is_zero(text) {
            self.input.skip("unreadable dates (the objects are kept)", format_args!("{id} ({field}={text})"));
        }
        dated
    }
}

fn is_zero(text: &str) -> bool {
    parse_number(text) == Some(0.0)
}
