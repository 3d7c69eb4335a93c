//! Hands a plan to the solver: its spans, the needs that bind, and its paces.

use rustc_hash::FxHashMap;

use super::estimate::{GivenPace, Guess};
use super::plan::{EventId, Plan, Track, lag_between};
use super::rules::Dependencies;
use super::scores::Scorer;
use super::solver::{
    ALWAYS, Bounds, Chooser, Firmness, Graph, NeedId, Outlook, Pace, Placement, Progress, Span, Yearly, after,
    pull_forward, simulate,
};
use crate::model::{Conflict, Kind, Severity, Year};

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
        // What a free street can meet is met from the start, and that is most needs of most towns.
        let is_open =
            |need: NeedId| [graph[need].event].iter().chain(graph.options(need)).all(|it| !is_free[it.index()]);
        let mut binds: Vec<_> = graph.needs().map(is_open).collect();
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

    /// For each event, a year near that of its guess, such that all needs are met.
    pub fn wishes(&self, guesses: &[Option<Guess>]) -> Vec<Year> {
        let wish = |(event, guess): (EventId, &Option<Guess>)| {
            self.room(event).map_or(ALWAYS, |room| guess.as_ref().map_or(room.earliest, |guess| guess.wish))
        };
        let mut wishes: Vec<_> = self.plan.ids().zip(guesses).map(wish).collect();
        pull_forward(&self.progress, &mut wishes);
        wishes
    }

    /// The paces that give each year as many events as wish for it.
    pub fn wished_paces(&self, wishes: &[Year]) -> Vec<Pace> {
        let mut histograms: Vec<_> = Track::all().map(|_| Yearly::default()).collect();
        for event in self.plan.ids().filter(|&event| self.has_choice(event)) {
            histograms[self.plan.track(event).index()].add(wishes[event.index()], &[1.0]);
        }
        histograms.into_iter().map(Pace::new).collect()
    }

    /// The paces that spread each event over its room, evenly unless the user says otherwise.
    pub fn even_paces(&self, given: GivenPace) -> Vec<Pace> {
        let mut rooms: Vec<FxHashMap<Span, f64>> = Track::all().map(|_| FxHashMap::default()).collect();
        for (event, room) in self.plan.ids().filter_map(|event| Some((event, self.room(event)?))) {
            *rooms[self.plan.track(event).index()].entry(room).or_default() += f64::from(self.has_choice(event));
        }
        let pace = |(track, rooms): (Track, FxHashMap<Span, f64>)| {
            let mut rooms: Vec<_> = rooms.into_iter().collect();
            rooms.sort_by_key(|(room, _)| (room.earliest, room.latest));
            let mut histogram = Yearly::default();
            for (room, count) in rooms {
                let mut amounts = given.factors(track, room).amounts;
                let scale = count / amounts.iter().sum::<f64>();
                amounts.iter_mut().for_each(|amount| *amount *= scale);
                histogram.add(room.earliest, &amounts);
            }
            Pace::new(histogram)
        };
        Track::all().zip(rooms).map(pace).collect()
    }

    pub fn place(self, scorer: Scorer, paces: &[Pace], guesses: &[Option<Guess>]) -> Placement {
        let plan = self.plan;
        let tracks = plan.ids().map(|event| self.has_choice(event).then(|| plan.track(event).index() as u8)).collect();
        simulate(self.progress, &self.spans, self.bounds, paces, &mut Taste { plan, tracks, scorer, guesses })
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
    let pinned: Vec<_> = years.iter().map(|&year| Span::only(year)).collect();
    let binds = |need: NeedId| {
        let year = years[graph[need].event.index()];
        // Only options of the same year may be waiting for the event in their turn.
        let is_met = |option: &EventId| after(years[option.index()], graph[need].lag.max(1)) <= year && year != ALWAYS;
        (graph[need].firmness != Firmness::Support || year != ALWAYS) && !graph.options(need).iter().any(is_met)
    };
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
    guesses: &'a [Option<Guess>],
}

impl Chooser for Taste<'_, '_> {
    fn track(&self, event: EventId) -> Option<usize> {
        self.tracks[event.index()].map(usize::from)
    }

    fn score(&self, event: EventId, outlook: Outlook) -> f64 {
        self.scorer.score(self.plan, event, outlook)
    }

    fn leader(&self, event: EventId) -> EventId {
        self.guesses[event.index()].as_ref().map_or(event, |guess| guess.leader)
    }

    fn placed(&mut self, event: EventId, year: Year) {
        self.scorer.placed(self.plan.view(event), (year != ALWAYS).then_some(year));
    }
}
