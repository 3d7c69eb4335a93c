//! Hands a plan to the solver: its spans, the needs that bind, and its paces.

use super::plan::{EventId, Plan, lag_between};
use super::rules::Dependencies;
use super::scores::Scorer;
use super::solver::{
    ALWAYS, Bounds, Chooser, Firmness, Graph, NeedId, Outlook, Pace, Placement, Progress, Span, after, simulate,
};
use crate::model::{Conflict, Kind, Severity, Year};

/// Each kind is built, demolished and changed at a pace of its own, or streets would use up the years of houses.
const TRACKS: usize = 3 * Kind::ALL.len();

/// A plan in which every remaining need can be met.
pub struct Solvable<'a> {
    plan: &'a Plan<'a>,
    spans: Vec<Span>,
    progress: Progress<'a>,
    bounds: Bounds,
    /// The streets and railways that are free to have always been there.
    is_free: Vec<bool>,
}

impl<'a> Solvable<'a> {
    /// Where several needs could give way, that of the event with the least `remoteness` does.
    pub fn new(plan: &'a Plan, graph: &'a Graph, remoteness: impl Fn(EventId) -> f64) -> Self {
        let spans = spans(plan);
        let is_free: Vec<_> = plan
            .ids()
            .map(|event| {
                let only_joins = graph.needs_of(event).iter().all(|&need| graph[need].firmness == Firmness::Support);
                plan[event].is_open() && plan.kind(event) != Kind::Building && only_joins
            })
            .collect();
        let mut binds: Vec<_> = graph.needs().map(|need| !is_free[graph[need].event.index()]).collect();
        // Networks first: one cut-off street should give way, not each house along it.
        for with_access in [false, true] {
            let is_access = |need: NeedId| {
                graph[need].firmness == Firmness::Support && plan.kind(graph[need].event) == Kind::Building
            };
            let progress =
                Progress::new(graph, &spans, |need| binds[need.index()] && (with_access || !is_access(need)));
            let waived =
                progress.waivers(&spans, |event| (plan.kind(event) == Kind::Building, remoteness(event) as u64));
            waived.into_iter().for_each(|need| binds[need.index()] = false);
        }
        let mut progress = Progress::new(graph, &spans, |need| binds[need.index()]);
        let bounds = Bounds::initial(&mut progress, &spans);
        Self { plan, spans, progress, bounds, is_free }
    }

    /// The years that the evidence and the needs leave to `event`. `None` if it has always been there.
    pub fn room(&self, event: EventId) -> Option<Span> {
        let earliest = Some(self.bounds.lower[event.index()]).filter(|&year| year != ALWAYS)?;
        Some(Span { earliest, latest: self.spans[event.index()].latest })
    }

    pub fn has_choice(&self, event: EventId) -> bool {
        self.room(event).is_some_and(|room| room.earliest < room.latest)
    }

    /// The streets that get their years only after the buildings.
    pub fn deferred(&self) -> Vec<bool> {
        self.plan.ids().map(|event| self.is_free[event.index()] && self.plan.kind(event) == Kind::Street).collect()
    }

    pub fn place(self, scorer: Scorer) -> Placement {
        let plan = self.plan;
        let track = |event: EventId| {
            let change = usize::from(plan[event].is_construction()) + 2 * usize::from(plan[event].is_demolition());
            // Lines before buildings, and demolitions before constructions, which may wait for them.
            self.has_choice(event).then(|| (TRACKS - 1 - (3 * plan.kind(event) as usize + change)) as u8)
        };
        let tracks: Vec<_> = plan.ids().map(track).collect();
        let mut shares = vec![Vec::new(); TRACKS];
        for event in plan.ids() {
            if let (Some(track), Some(room)) = (tracks[event.index()], self.room(event)) {
                shares[usize::from(track)].push((room.earliest, room.latest, 1.0));
            }
        }
        let paces: Vec<_> = shares.iter().map(|shares| Pace::new(shares.iter().copied())).collect();
        simulate(self.progress, &self.spans, self.bounds, &paces, &mut Taste { plan, tracks, scorer })
    }
}

/// The windows with their open sides closed, except for what may always have been there.
fn spans(plan: &Plan) -> Vec<Span> {
    let mut spans: Vec<Span> = Vec::with_capacity(plan.events.len());
    for (id, event) in plan.ids().zip(&plan.events) {
        let after_previous = plan
            .previous(id)
            .map(|previous| after(spans[previous.index()].latest, lag_between(&plan[previous], event)));
        // Only what lies beyond the present has no last year. It happens as soon as it may.
        let latest = event.window.latest.or(event.window.earliest.max(after_previous)).unwrap_or(plan.timeline.last);
        let within_timeline = if event.is_open() { ALWAYS } else { latest.min(plan.timeline.first + 1) };
        spans.push(Span { earliest: event.window.earliest.unwrap_or(within_timeline), latest });
    }
    spans
}

/// A note for each need that the finished schedule does not meet.
pub fn notes(plan: &Plan, dependencies: &Dependencies, years: &[Year]) -> Vec<Conflict> {
    let graph = &dependencies.graph;
    let pinned: Vec<_> = years.iter().map(|&year| Span { earliest: year, latest: year }).collect();
    let binds = |need: NeedId| graph[need].firmness != Firmness::Support || years[graph[need].event.index()] != ALWAYS;
    let unmet = Progress::new(graph, &pinned, binds).waivers(&pinned, |event| plan.kind(event) == Kind::Building);
    let note = |need: NeedId| Conflict {
        severity: Severity::Note,
        object: plan[graph[need].event].object,
        message: dependencies.notes[graph[need].note as usize].clone(),
    };
    unmet.into_iter().filter(|&need| graph[need].firmness != Firmness::Certain).map(note).collect()
}

struct Taste<'a, 'b> {
    plan: &'a Plan<'a>,
    tracks: Vec<Option<u8>>,
    scorer: Scorer<'b>,
}

impl Chooser for Taste<'_, '_> {
    fn track(&self, event: EventId) -> Option<usize> {
        self.tracks[event.index()].map(usize::from)
    }

    fn score(&self, event: EventId, outlook: Outlook) -> f64 {
        self.scorer.score(self.plan, event, outlook)
    }

    fn placed(&mut self, event: EventId, year: Year) {
        self.scorer.placed(self.plan.view(event), (year != ALWAYS).then_some(year));
    }
}
