//! Textures as stacks of grids (Parish and Müller 2001, section 4.2).

use geo::Coord;

use crate::model::noise;
use crate::show::canvas::Colour;

/// Ordered spans of one axis that do not overlap.
#[derive(Clone)]
pub struct Intervals(Vec<(f64, f64)>);

impl Intervals {
    pub fn one(from: f64, to: f64) -> Self {
        Self(vec![(from, to)])
    }

    /// The span from `from` to `to` of each of `count` equal parts of the unit.
    pub fn repeated(count: usize, from: f64, to: f64) -> Self {
        Self((0..count).map(|at| ((at as f64 + from) / count as f64, (at as f64 + to) / count as f64)).collect())
    }

    pub fn only(self, keeps: impl Fn(usize) -> bool) -> Self {
        Self(self.0.into_iter().enumerate().filter_map(|(at, span)| keeps(at).then_some(span)).collect())
    }

    /// The middle of the span that holds `at` once its sides are moved out by `margin`, and the share along it.
    fn find(&self, at: f64, margin: f64) -> Option<(f64, f64)> {
        let &(from, to) = self.0.iter().find(|(from, to)| (from - margin..to + margin).contains(&at))?;
        Some(((from + to) / 2.0, (at - from) / (to - from)))
    }
}

#[derive(Clone)]
pub enum Fill {
    /// Each cell takes one of these.
    Colours(Vec<Colour>),
    /// Each cell holds one of these stacks.
    Nested(Vec<Vec<Layer>>),
}

/// Its cells lie where a column meets a row.
#[derive(Clone)]
pub struct Layer {
    pub columns: Intervals,
    pub rows: Intervals,
    pub fill: Fill,
    /// What the cells turn into that lie within this margin of a cell of the layers above, as bricks around a window.
    pub beside_others: Option<(f64, Colour)>,
}

impl Layer {
    pub fn new(columns: Intervals, rows: Intervals, fill: Fill) -> Self {
        Self { columns, rows, fill, beside_others: None }
    }

    pub fn plain(colour: Colour) -> Self {
        Self::new(Intervals::one(0.0, 1.0), Intervals::one(0.0, 1.0), Fill::Colours(vec![colour]))
    }

    /// The cell's middle, and the place within it.
    fn cell(&self, at: Coord, margin: f64) -> Option<(Coord, Coord)> {
        let ((x, across), (y, up)) = (self.columns.find(at.x, margin)?, self.rows.find(at.y, margin)?);
        Some((Coord { x, y }, Coord { x: across, y: up }))
    }
}

/// The colour of the topmost layer, which is the first, that has a cell at this place of the unit square.
pub fn colour_at(stack: &[Layer], at: Coord, seed: u64) -> Option<Colour> {
    stack.iter().enumerate().find_map(|(depth, layer)| {
        let (middle, within) = layer.cell(at, 0.0)?;
        let is_near = |margin: f64| stack[..depth].iter().any(|above| above.cell(middle, margin).is_some());
        if let Some((_, colour)) = layer.beside_others.filter(|&(margin, _)| is_near(margin)) {
            return Some(colour);
        }
        let lot = noise(seed, middle * 1000.0);
        let pick = |count: usize| (lot * count as f64) as usize;
        match &layer.fill {
            Fill::Colours(colours) => Some(colours[pick(colours.len())]),
            Fill::Nested(stacks) => colour_at(&stacks[pick(stacks.len())], within, lot.to_bits()),
        }
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn layers_cover_nest_and_change_the_cells_beside_them() {
        let [pane, frame, brick, quoin] = [1, 2, 3, 4].map(|code| [code; 4]);
        let glass = Layer::new(Intervals::one(0.25, 0.75), Intervals::one(0.25, 0.75), Fill::Colours(vec![pane]));
        let window = Layer::new(
            Intervals::one(0.4, 0.6),
            Intervals::one(0.4, 0.6),
            Fill::Nested(vec![vec![glass, Layer::plain(frame)]]),
        );
        let bricks =
            Layer::new(Intervals::repeated(10, 0.0, 0.9), Intervals::one(0.0, 1.0), Fill::Colours(vec![brick]));
        let stack = [window, Layer { beside_others: Some((0.1, quoin)), ..bricks }];
        let colours = [0.5, 0.42, 0.35, 0.25, 0.295].map(|x| colour_at(&stack, Coord { x, y: 0.5 }, 0));
        assert_eq!(colours, [Some(pane), Some(frame), Some(quoin), Some(brick), None]);
    }
}
