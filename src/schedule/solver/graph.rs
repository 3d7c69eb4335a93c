use std::ops::{Index, Range};

use crate::schedule::plan::EventId;

/// The place of a need in its graph.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct NeedId(u32);

impl NeedId {
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

/// What happens to a need that the evidence leaves no room for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Firmness {
    /// It cannot happen: the windows were made to allow this need.
    Certain,
    /// It gives way, with a note.
    Rule,
    /// As `Rule`, but what was there before the timeline is not held to it.
    Support,
}

/// An event needs any one of some others to lie at least `lag` years before it.
#[derive(Clone, Debug)]
pub struct Need {
    pub event: EventId,
    pub lag: u16,
    pub firmness: Firmness,
    /// Which note explains it, if it has to give way.
    pub note: u32,
    options: Range<u32>,
}

/// Needs as they are collected.
#[derive(Debug, Default)]
pub struct NeedList {
    needs: Vec<Need>,
    options: Vec<EventId>,
}

impl NeedList {
    pub fn add(
        &mut self,
        event: EventId,
        options: impl IntoIterator<Item = EventId>,
        lag: u16,
        firmness: Firmness,
        note: u32,
    ) {
        let start = self.options.len() as u32;
        self.options.extend(options.into_iter().filter(|&option| option != event));
        self.needs.push(Need { event, lag, firmness, note, options: start..self.options.len() as u32 });
    }
}

/// The dependency graph: an event waits for all of its needs, and a need for one of its options.
#[derive(Debug)]
pub struct Graph {
    list: NeedList,
    by_event: Lookup,
    by_option: Lookup,
}

impl Graph {
    pub fn new(event_count: usize, list: NeedList) -> Self {
        let numbered = || list.needs.iter().zip((0..).map(NeedId));
        let by_event = Lookup::new(event_count, || numbered().map(|(need, id)| (need.event, id)));
        let options = |need: &Need| &list.options[need.options.start as usize..need.options.end as usize];
        let by_option = Lookup::new(event_count, || {
            numbered().flat_map(|(need, id)| options(need).iter().map(move |&option| (option, id)))
        });
        Self { list, by_event, by_option }
    }

    pub fn event_count(&self) -> usize {
        self.by_event.offsets.len() - 1
    }

    pub fn needs(&self) -> impl Iterator<Item = NeedId> + use<> {
        (0..self.list.needs.len() as u32).map(NeedId)
    }

    pub fn needs_of(&self, event: EventId) -> &[NeedId] {
        self.by_event.get(event)
    }

    /// The needs that `event` can meet.
    pub fn met_by(&self, event: EventId) -> &[NeedId] {
        self.by_option.get(event)
    }

    pub fn options(&self, need: NeedId) -> &[EventId] {
        let Range { start, end } = self[need].options;
        &self.list.options[start as usize..end as usize]
    }
}

impl Index<NeedId> for Graph {
    type Output = Need;

    fn index(&self, id: NeedId) -> &Need {
        &self.list.needs[id.index()]
    }
}

/// Needs grouped by event, in two flat vectors.
#[derive(Debug)]
struct Lookup {
    offsets: Vec<u32>,
    needs: Vec<NeedId>,
}

impl Lookup {
    fn new<I: Iterator<Item = (EventId, NeedId)>>(event_count: usize, pairs: impl Fn() -> I) -> Self {
        let mut offsets = vec![0; event_count + 1];
        pairs().for_each(|(event, _)| offsets[event.index() + 1] += 1);
        (0..event_count).for_each(|event| offsets[event + 1] += offsets[event]);
        let mut needs = vec![NeedId(0); offsets[event_count] as usize];
        let mut next = offsets.clone();
        for (event, need) in pairs() {
            needs[next[event.index()] as usize] = need;
            next[event.index()] += 1;
        }
        Self { offsets, needs }
    }

    fn get(&self, event: EventId) -> &[NeedId] {
        &self.needs[self.offsets[event.index()] as usize..self.offsets[event.index() + 1] as usize]
    }
}
