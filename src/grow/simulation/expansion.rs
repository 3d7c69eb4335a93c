//! Planning main streets around the growth centres, until they close a quarter.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::f64::consts::FRAC_PI_2;

use fastrand::Rng;
use geo::{Area, BooleanOps, BoundingRect, Centroid, Coord, Line, MultiPolygon, Polygon, Rect, unary_union};
use rstar::primitives::{GeomWithData, Rectangle};
use rstar::{AABB, RTree};
use rustc_hash::FxHashSet;

use crate::grow::Site;
use crate::grow::network::{Edge, Field, Graph};
use crate::grow::vectors::{heading, length, padded, turned, unit};
use crate::model::StreetRank;

#[derive(Clone, Copy)]
enum Task {
    /// A main street from a node. A branch keeps its distance from the others.
    Street { node: usize, way: Coord, is_branch: bool },
    /// The face to the left of an edge as it leaves a node.
    Quarter { edge: usize, node: usize },
    /// Land that no streets have enclosed, as at a shore.
    Fringe,
}

pub struct Expansion<'a> {
    site: &'a Site,
    /// Each with its growth.
    centres: Vec<(Coord, f64)>,
    scatter: f64,
    /// Each with its place, and the metres by which chance and its kind put it off.
    tasks: Vec<(Task, Coord, f64)>,
    queue: BinaryHeap<Reverse<(i64, usize)>>,
    taken: RTree<GeomWithData<Rectangle<Coord>, Polygon>>,
}

/// Whether an edge bounds quarters.
fn is_frame(edge: &Edge) -> bool {
    edge.rank > StreetRank::Local || edge.rank == StreetRank::Local && edge.existing.is_some()
}

impl<'a> Expansion<'a> {
    pub fn new(site: &'a Site, graph: &mut Graph, scatter: f64, dice: &mut Rng) -> Self {
        let centres = site.ground.centres.iter().map(|it| (it.at, it.growth)).collect();
        let mut this =
            Self { site, centres, scatter, tasks: Vec::new(), queue: BinaryHeap::new(), taken: RTree::new() };
        let frames: Vec<_> = (0..graph.edges.len())
            .filter(|&edge| is_frame(&graph.edges[edge]) && !graph.edges[edge].is_closed)
            .collect();
        // A real street has many vertices, and one start in each small square will do.
        let mut squares = FxHashSet::default();
        for (edge, node) in frames.iter().flat_map(|&edge| graph.edges[edge].ends.map(|node| (edge, node))) {
            let (at, from) = (graph.nodes[node].at, graph.nodes[graph.edges[edge].other_end(node)].at);
            if site.allows(Line::new(at, at), 10.0) && squares.insert([at.x, at.y].map(|it| (it / 50.0) as i64)) {
                this.sprout(node, at, unit(at - from), dice);
                this.enclose(graph, edge, dice);
            }
        }
        if this.tasks.is_empty() {
            let Some(at) = site.foothold(site.ground.centres[0].at) else { return this };
            let node = graph.node_at(at, site.ground.streets.snap);
            for way in (0..4).map(|turn| heading(site.ground.centres[0].angle + FRAC_PI_2 * f64::from(turn))) {
                this.push(Task::Street { node, way, is_branch: false }, at, -1e4, dice);
            }
        }
        this
    }

    /// How far a place is from where growth is drawn to.
    pub fn remoteness(&self, at: Coord) -> f64 {
        self.centres.iter().map(|(centre, growth)| length(at - *centre) / growth.sqrt()).fold(f64::MAX, f64::min)
    }

    pub fn move_centres(&mut self, centres: &[Coord]) {
        self.centres = centres.iter().map(|&at| (at, 1.0)).collect();
        self.queue = self.queue.iter().map(|&Reverse((_, task))| self.entry(task)).collect();
    }

    fn entry(&self, task: usize) -> Reverse<(i64, usize)> {
        let (_, at, delay) = self.tasks[task];
        Reverse(((self.remoteness(at) + delay) as i64, task))
    }

    /// With Gumbel noise, taking the least is drawing with a chance that falls exponentially with the distance.
    fn push(&mut self, task: Task, at: Coord, delay: f64, dice: &mut Rng) {
        self.tasks.push((task, at, delay + self.scatter * (-(1.0 - dice.f64()).ln()).max(1e-3).ln()));
        self.queue.push(self.entry(self.tasks.len() - 1));
    }

    fn sprout(&mut self, node: usize, at: Coord, way: Coord, dice: &mut Rng) {
        for turn in [0.0, FRAC_PI_2, -FRAC_PI_2] {
            self.push(Task::Street { node, way: turned(way, turn), is_branch: turn != 0.0 }, at, 0.0, dice);
        }
        self.push(Task::Fringe, at, 1.6 * self.site.ground.streets.quarter, dice);
    }

    fn enclose(&mut self, graph: &Graph, edge: usize, dice: &mut Rng) {
        for node in graph.edges[edge].ends {
            if let Some(centre) = self.quarter(graph, edge, node).and_then(|face| face.centroid()) {
                self.push(Task::Quarter { edge, node }, centre.0, 0.0, dice);
            }
        }
    }

    fn quarter(&self, graph: &Graph, edge: usize, node: usize) -> Option<Polygon> {
        let node = if graph.edges[edge].ends.contains(&node) { node } else { graph.edges[edge].ends[1] };
        graph
            .face(edge, node, is_frame)
            .filter(|face| face.unsigned_area() < 2.0 * self.site.ground.streets.quarter.powi(2))
    }

    /// The next land to fill with minor streets. `None` once there is none left.
    pub fn next_quarter(&mut self, graph: &mut Graph, dice: &mut Rng) -> Option<MultiPolygon> {
        let (site, size) = (self.site, self.site.ground.streets.quarter);
        loop {
            let (task, at, _) = self.tasks[self.queue.pop()?.0.1];
            let outline = match task {
                Task::Street { node, way, is_branch } => {
                    let stride = Field::of(site).stride(at, way, 0.07, dice);
                    let is_free = !graph.has_beside(
                        Line::new(at, at + stride),
                        StreetRank::Collector,
                        size * if is_branch { 0.6 } else { 0.2 },
                    );
                    if let Some(step) = is_free.then(|| graph.advance(node, stride, StreetRank::Main, site)).flatten() {
                        self.sprout(step.node, graph.nodes[step.node].at, step.way, dice);
                        if step.has_met {
                            self.enclose(graph, graph.edges.len() - 1, dice);
                        }
                    }
                    None
                }
                Task::Quarter { edge, node } => self.quarter(graph, edge, node),
                Task::Fringe => Some(padded(Rect::new(at, at), 0.4 * size).to_polygon()),
            };
            if let Some(land) = outline.and_then(|outline| self.take(&outline)) {
                return Some(land);
            }
        }
    }

    /// Its legal part that no earlier quarter has.
    fn take(&mut self, outline: &Polygon) -> Option<MultiPolygon> {
        const LEAST_AREA: f64 = 1500.0;
        let bounds = outline.bounding_rect()?;
        let earlier = self.taken.locate_in_envelope_intersecting(AABB::from_corners(bounds.min(), bounds.max()));
        let mut free = outline.difference(&unary_union(earlier.map(|entry| &entry.data)));
        free.0.retain(|part| part.unsigned_area() > LEAST_AREA);
        for part in &free {
            let bounds = part.bounding_rect()?;
            self.taken.insert(GeomWithData::new(Rectangle::from_corners(bounds.min(), bounds.max()), part.clone()));
        }
        Some(free)
            .filter(|it| !it.0.is_empty())
            .map(|it| self.site.land.cut(&it))
            .filter(|it| it.unsigned_area() > LEAST_AREA)
    }
}
