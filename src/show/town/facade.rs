//! The styles of wall. A texture is four bays wide, and holds a ground floor and three storeys that repeat.

use geo::Coord;

use super::grid_layer::{Fill, Intervals, Layer, colour_at};
use crate::model::Style;
use crate::show::canvas::{Colour, INK, WHITE, ramp, rgb};

/// The width of a bay and the height of a storey, in metres.
pub const BAY: f64 = 3.0;
pub const TEXTURE_SIDE: usize = 256;
const VARIANTS: usize = 4;
const GLASS: [Colour; 4] = [rgb(0x34424e), rgb(0x44566a), rgb(0x2b343d), rgb(0x5d7284)];
const PAINT: Colour = rgb(0xf1ede2);

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Facade {
    style: Style,
    variant: usize,
}

impl Facade {
    /// `lot` is from 0 to 1.
    pub fn new(style: Style, lot: f64) -> Self {
        Self { style, variant: (lot * VARIANTS as f64) as usize }
    }

    /// Whether its texture is stretched over the whole height.
    pub fn is_one_storey(self) -> bool {
        matches!(self.style, Style::Church | Style::Works)
    }

    pub fn wall(self) -> Colour {
        rgb(match self.style {
            Style::House => [0xefe6d2, 0xb07a5e, 0xe4cfa3, 0xd9d2c6],
            Style::Flats => [0xe9dcc0, 0xa8715a, 0xdcc29a, 0xd8c3b6],
            Style::Shops => [0xe0d9cb, 0xb28a6e, 0xcfc4ae, 0xc4c6c2],
            Style::Offices => [0xcfd2d2, 0x8f9ba3, 0xd6cab2, 0x77828c],
            Style::Works => [0xc3c5c2, 0xa97a62, 0xd5d0c2, 0xa3adb1],
            Style::Church => [0xd5c8ac, 0xab7860, 0xc9bfae, 0xdcd3bd],
            Style::Blank => [0xbdb29e, 0xa98b72, 0xc9c1b0, 0xaaa294],
        }[self.variant])
    }

    pub fn roof(self, is_pitched: bool) -> Colour {
        rgb(match self.style {
            Style::Church if is_pitched => [0x5d646b, 0x6f9486, 0x62666b, 0x8c5442],
            _ if is_pitched => [0xa96547, 0x666160, 0x9b5742, 0x8c6450],
            _ => [0x98958f, 0x807f7d, 0xaaa69d, 0x8d9092],
        }[self.variant])
    }

    /// Its rows from the top down.
    pub fn texture(self) -> Vec<Colour> {
        let stack = self.stack();
        let pixel = |at: usize| {
            let (column, row) = ((at % TEXTURE_SIDE) as f64, (TEXTURE_SIDE - 1 - at / TEXTURE_SIDE) as f64);
            let sample = |(x, y)| {
                colour_at(&stack, Coord { x: column + x, y: row + y } / TEXTURE_SIDE as f64, self.variant as u64)
            };
            let [a, b] = [(0.25, 0.25), (0.75, 0.75)].map(|at| sample(at).unwrap_or(self.wall()));
            ramp(&[a, b], 0.5)
        };
        (0..TEXTURE_SIDE * TEXTURE_SIDE).map(pixel).collect()
    }

    fn stack(self) -> Vec<Layer> {
        let (wall, quarters) = (self.wall(), |from, to| Intervals::repeated(4, from, to));
        let (trim, dark) = (ramp(&[wall, WHITE], 0.45), ramp(&[wall, INK], 0.3));
        let (ground, upper) =
            (|from, to| quarters(from, to).only(|it| it == 0), |from, to| quarters(from, to).only(|it| it > 0));
        let leaf = rgb([0x35503f, 0x5b3a29, 0x34445c, 0x6e2f2a][self.variant]);
        let door = |width: f64| {
            Layer::new(
                quarters(0.5 - width / 2.0, 0.5 + width / 2.0).only(|it| it == 1),
                ground(0.0, 0.76),
                panes(1, 2, &[leaf], dark),
            )
        };
        let band = |rows, colour| Layer::new(Intervals::one(0.0, 1.0), rows, Fill::Colours(vec![colour]));
        let mut stack = match self.style {
            Style::House => {
                vec![door(0.38), Layer::new(quarters(0.31, 0.69), quarters(0.32, 0.76), panes(2, 2, &GLASS, PAINT))]
            }
            Style::Flats => vec![
                door(0.5),
                Layer::new(quarters(0.29, 0.71), quarters(0.26, 0.82), panes(2, 3, &GLASS, PAINT)),
                Layer::new(quarters(0.24, 0.76), upper(0.2, 0.26), Fill::Colours(vec![trim])),
            ],
            Style::Shops => vec![
                Layer::new(quarters(0.1, 0.9), ground(0.08, 0.72), panes(2, 1, &GLASS, dark)),
                Layer::new(
                    quarters(0.1, 0.9),
                    ground(0.75, 0.9),
                    Fill::Colours(vec![leaf, rgb(0x8a3a2e), rgb(0xc9a24a), trim]),
                ),
                Layer::new(quarters(0.17, 0.83), upper(0.3, 0.8), panes(3, 1, &GLASS, trim)),
            ],
            Style::Offices => {
                let (pier, glass) =
                    ([0.2, 0.04, 0.26, 0.06][self.variant], GLASS.map(|it| ramp(&[it, rgb(0x8fb0c8)], 0.35)));
                vec![
                    Layer::new(quarters(0.08, 0.92), ground(0.0, 0.88), panes(2, 1, &GLASS, dark)),
                    Layer::new(quarters(pier, 1.0 - pier), upper(0.24, 0.92), panes(2, 1, &glass, dark)),
                ]
            }
            Style::Works => vec![
                Layer::new(quarters(0.08, 0.92).only(|it| it == 1), ground(0.0, 0.5), panes(1, 5, &[dark], wall)),
                Layer::new(quarters(0.14, 0.86), ground(0.62, 0.82), panes(4, 2, &GLASS, dark)),
            ],
            Style::Church => vec![Layer::new(
                quarters(0.25, 0.75).only(|it| it % 2 == 0),
                ground(0.28, 0.82),
                panes(2, 4, &GLASS, trim),
            )],
            Style::Blank => Vec::new(),
        };
        if self.variant == 1 && matches!(self.style, Style::House | Style::Flats | Style::Shops) {
            let bricks = Fill::Colours(vec![wall, ramp(&[wall, INK], 0.08), ramp(&[wall, WHITE], 0.06)]);
            let bond = Layer::new(Intervals::repeated(32, 0.0, 1.0), Intervals::repeated(64, 0.0, 1.0), bricks);
            stack.push(Layer { beside_others: Some((0.014, trim)), ..bond });
        } else {
            stack.push(band(ground(0.0, 0.12), dark));
        }
        stack
    }
}

/// A frame around a grid of panes. Some windows have a blind drawn.
fn panes(across: usize, up: usize, colours: &[Colour], frame: Colour) -> Fill {
    let bar = |count: usize| 0.03 + 0.025 * count as f64;
    let spans = |count| Intervals::repeated(count, bar(count), 1.0 - bar(count));
    let window =
        |&colour: &Colour| vec![Layer::new(spans(across), spans(up), Fill::Colours(vec![colour])), Layer::plain(frame)];
    let mut stacks: Vec<_> = colours.iter().map(window).collect();
    if colours.len() > 1 {
        let blind = Layer::new(spans(across), Intervals::one(0.55, 0.95), Fill::Colours(vec![rgb(0xb9b29f)]));
        stacks.push([vec![blind], window(&colours[0])].concat());
    }
    Fill::Nested(stacks)
}
