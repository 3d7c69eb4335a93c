//! Filling a quarter with minor streets and with lots, each of which gets its first use.

use std::f64::consts::FRAC_PI_2;

use geo::buffer::{BufferStyle, LineJoin};
use geo::{Area, BoundingRect, Buffer, Centroid, Coord, Line, MultiPolygon};

use super::Simulation;
use super::market::Holding;
use crate::grow::PatternKind;
use crate::grow::lots::subdivide;
use crate::grow::network::{Field, Sprout, spread};
use crate::grow::plot::blocks;
use crate::grow::region::Region;
use crate::grow::vectors::{length, middle, turned, unit};

impl Simulation<'_> {
    /// The use that is painted at a place, or else the best one, with its value and whether it is painted.
    fn use_of(&self, at: Coord, area: f64) -> (usize, f64, bool) {
        let (best, value) = self.market.best_use(&self.market.place(at, area));
        self.paint
            .iter()
            .rev()
            .find(|(_, area)| area.contains(at))
            .map_or((best, value, false), |(usage, _)| (*usage, value, true))
    }

    /// False if no land is left.
    pub(super) fn plan_quarter(&mut self) -> bool {
        let Some(land) = self.expansion.next_quarter(&mut self.graph, &mut self.dice) else { return false };
        self.fill_with_streets(&land);
        self.traffic.follow(&self.graph);
        // Blocks are simplified, which must not carry them into the next quarter where no street runs between.
        let seam = BufferStyle::new(-0.5).line_join(LineJoin::Bevel);
        let mut blocks = blocks(&land.buffer_with_style(seam), &self.graph);
        blocks.sort_by_cached_key(|block| block.polygon().centroid().map(|it| self.expansion.remoteness(it.0) as i64));
        for block in blocks {
            let Some(centre) = block.polygon().centroid() else { continue };
            let ((usage, value, is_painted), character) = (self.use_of(centre.0, block.area()), self.dice.f64());
            for lot in subdivide(block, |_| self.plan.uses[usage].lot_size(), &mut self.dice) {
                let outline = lot.plot.polygon();
                let Some((street, at)) =
                    self.graph.street_at(lot.gate()).zip(outline.centroid()).filter(|_| self.site.is_vacant(&outline))
                else {
                    continue;
                };
                let place = self.market.place(at.0, lot.plot.area());
                self.graph.reserve(&outline);
                self.vacant.push(self.market.lots.len());
                self.market.add(Holding {
                    lot,
                    outline,
                    place,
                    street,
                    usage,
                    value,
                    character,
                    is_painted,
                    since: None,
                    neighbours: Vec::new(),
                });
            }
        }
        true
    }

    /// In the pattern and at the spacing of the quarter's best use.
    fn fill_with_streets(&mut self, land: &MultiPolygon) {
        let Some((bounds, centre)) = land.bounding_rect().zip(land.centroid()) else { return };
        let (usage, region) =
            (&self.plan.uses[self.use_of(centre.0, land.unsigned_area()).0], Region::new(land.clone()));
        let (graph, [short, long]) = (&mut self.graph, self.site.ground.streets.block);
        let mut borders = graph.near(bounds, 0.0);
        borders.retain(|&edge| graph.edges[edge].has_frontage());
        borders.sort_by_cached_key(|&edge| length(middle(graph.line(edge)) - centre.0) as i64);
        let sprouts = borders.iter().flat_map(|&edge| {
            [FRAC_PI_2, -FRAC_PI_2]
                .map(|turn| (graph.edges[edge].ends[0], turned(unit(graph.line(edge).delta()), turn)))
        });
        let sprouts = sprouts.filter(|&(node, way)| region.contains(graph.nodes[node].at + way * 25.0));
        let sprouts: Vec<_> =
            sprouts.zip(0..).map(|((node, way), order)| Sprout { node, way, delay: 8 * order }).collect();
        let (angle, short) =
            (sprouts.first().map(|it| it.way.y.atan2(it.way.x)), short.max(1.8 * usage.lot_size()[1]).min(160.0));
        let field = Field {
            site: self.site,
            block: [short, long.max(short)],
            otherwise: (usage.pattern.unwrap_or(PatternKind::Basic), angle),
        };
        spread(
            graph,
            sprouts,
            field,
            &mut |street: Line| [0.2, 0.6].iter().all(|&it| region.contains(street.start + street.delta() * it)),
            &mut self.dice,
        );
    }
}
