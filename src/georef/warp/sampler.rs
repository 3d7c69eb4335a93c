//! Bilinear sampling of a scan.

use super::facet::Span;
use crate::gis::{BLOCK, Block, BlockCache};
use crate::model::Result;

/// Positions are rounded to this fraction of a pixel.
const ONE: usize = 256;
/// The blocks in hand form a square of this side, which wraps around.
const HELD: usize = 4;

/// Samples for one thread. It holds the blocks around its position, and so rarely locks the cache.
pub struct Sampler<'a> {
    cache: &'a BlockCache,
    held: [Option<((usize, usize), Block)>; HELD * HELD],
}

impl<'a> Sampler<'a> {
    pub fn new(cache: &'a BlockCache) -> Self {
        Self { cache, held: Default::default() }
    }

    /// Draws a span on its pixels. Where the scan is void, what a fold has put there stays.
    pub fn draw(&mut self, span: &Span, pixels: &mut [[u8; 4]]) -> Result<()> {
        let (last_column, last_row) = (self.cache.scan().columns - 1, self.cache.scan().rows - 1);
        // Counted from the first pixel's centre. The outer half pixel repeats the edge.
        let fixed = |at: f64, last: usize| (((at - 0.5) * ONE as f64 + 0.5) as i64).clamp(0, (last * ONE) as i64);
        for (column, pixel) in span.columns.clone().zip(pixels) {
            let at = span.origin + span.step * column as f64;
            let (x, y) = (fixed(at.x, last_column) as usize, fixed(at.y, last_row) as usize);
            let (left, top) = (x / ONE, y / ONE);
            // At the scan's edge, a tap in the block's padding has no weight.
            let taps = if left % BLOCK < BLOCK - 1 && top % BLOCK < BLOCK - 1 {
                let from = self.pixels_from(left, top)?;
                [from[0], from[1], from[BLOCK], from[BLOCK + 1]]
            } else {
                let (right, bottom) = (last_column.min(left + 1), last_row.min(top + 1));
                let mut tap = |column, row| self.pixels_from(column, row).map(|from| from[0]);
                [tap(left, top)?, tap(right, top)?, tap(left, bottom)?, tap(right, bottom)?]
            };
            let colour = blend(taps, (x % ONE) as u64, (y % ONE) as u64);
            if colour[3] > 0 {
                *pixel = colour;
            }
        }
        Ok(())
    }

    /// The rest of the block that holds a pixel, beginning with that pixel.
    #[inline]
    fn pixels_from(&mut self, column: usize, row: usize) -> Result<&[[u8; 4]]> {
        let key = (column / BLOCK, row / BLOCK);
        let slot = &mut self.held[key.1 % HELD * HELD + key.0 % HELD];
        slot.take_if(|(held, _)| *held != key);
        let (_, block) = match slot {
            Some(held) => held,
            None => slot.insert((key, self.cache.block(key.0, key.1)?)),
        };
        Ok(&block[row % BLOCK * BLOCK + column % BLOCK..])
    }
}

/// Mixes the top-left, top-right, bottom-left and bottom-right pixels.
#[inline]
fn blend(taps: [[u8; 4]; 4], right: u64, down: u64) -> [u8; 4] {
    const WHOLE: u64 = (ONE * ONE) as u64;
    let (left, up) = (ONE as u64 - right, ONE as u64 - down);
    let weights = [left * up, right * up, left * down, right * down];
    let sum = |value: &dyn Fn([u8; 4]) -> u64| (0..4).map(|tap| weights[tap] * value(taps[tap])).sum::<u64>();
    if taps.iter().all(|tap| tap[3] == 255) {
        // Red and blue share one multiplication, in the two halves of a word.
        let red_blue = sum(&|tap| u64::from(tap[0]) | u64::from(tap[2]) << 32) + (WHOLE / 2) * (1 | 1 << 32);
        let green = sum(&|tap| u64::from(tap[1])) + WHOLE / 2;
        return [(red_blue / WHOLE) as u8, (green / WHOLE) as u8, ((red_blue >> 32) / WHOLE) as u8, 255];
    }
    // Colours count by their alpha, so that the colour of a void pixel leaves no fringe.
    let cover = sum(&|tap| u64::from(tap[3]));
    let channel = |at: usize| (sum(&|tap| u64::from(tap[at]) * u64::from(tap[3])) + cover / 2) / cover.max(1);
    [channel(0), channel(1), channel(2), (cover + WHOLE / 2) / WHOLE].map(|value| value as u8)
}
