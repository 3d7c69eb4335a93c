//! Between a reading and the other evidence.

use super::Reading;
use crate::model::{CityMap, Claim, Evidence, Kind, StreetRank, Strength, Value, Year};

/// For each of today's objects, whether it stood in `year`, as far as the evidence tells.
pub fn known_states(map: &CityMap, evidence: &Evidence, year: Year) -> Vec<Option<bool>> {
    // By how many years away the statement is, so that a stroke of that very year wins.
    let mut nearest = vec![None::<(Year, bool)>; map.objects.len()];
    for statement in &evidence.statements {
        let said = match (statement.claim, &statement.value) {
            (Claim::Held(seen), &Value::Exists(stands)) if seen == year || stands == (seen < year) => {
                ((seen - year).abs(), stands)
            }
            (Claim::Began { window, .. }, Value::Exists(true)) if window.earliest > Some(year) => (1, false),
            (Claim::Began { window, .. }, Value::Exists(true)) if window.latest.is_some_and(|it| it <= year) => {
                (1, true)
            }
            _ => continue,
        };
        let own = &mut nearest[statement.object.index()];
        *own = Some(own.map_or(said, |other| other.min(said)));
    }
    nearest.into_iter().map(|said| said.map(|(_, stands)| stands)).collect()
}

/// States the confident verdicts that no other evidence is against. Returns how many there are.
pub fn state(reading: &Reading, year: Year, name: &str, map: &CityMap, evidence: &mut Evidence) -> usize {
    // Many maps leave paths and driveways out, or draw them too faintly.
    let is_minor = |object| map[object].kind == Kind::Street && map[object].street_rank() < StreetRank::Local;
    let (known, before) = (known_states(map, evidence, year), evidence.statements.len());
    let source = evidence.source(&format!("reading of {name}"), Strength::Assumed);
    for verdict in reading.verdicts.iter().filter(|verdict| verdict.is_confident()) {
        let (object, is_drawn) = (verdict.object, verdict.is_drawn());
        if known[object.index()] != Some(!is_drawn) && (is_drawn || !is_minor(object)) {
            evidence.state(object, Value::Exists(is_drawn), Claim::Held(year), source);
        }
    }
    evidence.statements.len() - before
}
