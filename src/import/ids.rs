use rustc_hash::{FxHashMap, FxHashSet};
use smol_str::{SmolStr, format_smolstr};

use super::draft::Draft;
use crate::model::Report;

/// Leaves each id to its first bearer, and renames the others `id~2`, `id~3` and so on.
pub fn make_unique<G>(drafts: &mut [Draft<G>], report: &Report) {
    if drafts.iter().all(|draft| draft.label.from_osm) {
        return;
    }
    let mut taken = FxHashSet::default();
    let repeats: Vec<_> = drafts.iter_mut().filter(|draft| !taken.insert(draft.label.id.clone())).collect();
    let mut last_numbers = FxHashMap::<SmolStr, u32>::default();
    for Draft { label, .. } in repeats {
        report.skip(label.file, "repeated ids (the objects are kept, as id~2, id~3 and so on)", &label.id);
        let number = last_numbers.entry(label.id.clone()).or_insert(1);
        label.id = loop {
            *number += 1;
            let id = format_smolstr!("{}~{number}", label.id);
            if taken.insert(id.clone()) {
                break id;
            }
        };
    }
}
