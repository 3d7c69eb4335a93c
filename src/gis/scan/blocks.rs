//! A scan's pixels in square blocks, for any number of threads, in bounded memory.

use std::collections::BTreeMap;
use std::fs::File;
use std::io::{Read, Seek, SeekFrom, Write};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use rustc_hash::FxHashMap;

use super::{Reader, Scan};
use crate::model::{Error, Result};

/// The side of a block in pixels.
pub const BLOCK: usize = 256;
const BLOCK_BYTES: usize = BLOCK * BLOCK * 4;

/// `BLOCK` rows of `BLOCK` pixels. Alpha is not premultiplied, and is zero beyond the scan.
pub type Block = Arc<[[u8; 4]]>;

/// Decodes blocks as they are asked for and keeps those last used.
///
/// A tiled file is read anywhere, by several threads at once. A file of rows,
/// such as JPEG or PNG, can only be decoded from the top. If a block of it is
/// wanted again after it was dropped, a second and last pass keeps every block
/// in a temporary file.
pub struct BlockCache {
    scan: Scan,
    recent: Mutex<Recent>,
    idle_readers: Mutex<Vec<Reader>>,
    pass: Mutex<Pass>,
}

/// How far a file of rows has been decoded.
#[derive(Default)]
struct Pass {
    next_row: usize,
    spill: Option<File>,
    failure: Option<Error>,
}

impl BlockCache {
    /// A cache that keeps up to `bytes` of pixels.
    pub fn new(scan: Scan, bytes: usize) -> Self {
        let recent = Recent { capacity: (bytes / BLOCK_BYTES).max(1), ..Recent::default() };
        Self { scan, recent: Mutex::new(recent), idle_readers: Mutex::default(), pass: Mutex::default() }
    }

    pub fn scan(&self) -> &Scan {
        &self.scan
    }

    /// The block in this column and row of blocks.
    pub fn block(&self, column: usize, row: usize) -> Result<Block> {
        if let Some(block) = self.kept(column, row) {
            return Ok(block);
        }
        if self.scan.piece.0 < self.scan.columns {
            return self.decode_tile(column, row);
        }
        let mut pass = lock(&self.pass);
        // A decoder that has failed would go on with rubbish.
        pass.failure.clone().map_or(Ok(()), Err)?;
        self.decode_down_to(column, row, &mut pass).inspect_err(|failure| pass.failure = Some(failure.clone()))
    }

    fn kept(&self, column: usize, row: usize) -> Option<Block> {
        lock(&self.recent).get((column, row))
    }

    fn decode_tile(&self, column: usize, row: usize) -> Result<Block> {
        let (across, down) = (self.scan.piece.0.div_ceil(BLOCK), self.scan.piece.1.div_ceil(BLOCK));
        let blocks = self.decode((column - column % across, row - row % down), (across, down))?;
        Ok(blocks[row % down][column % across].clone())
    }

    fn decode_down_to(&self, column: usize, row: usize, pass: &mut Pass) -> Result<Block> {
        // Another thread may have decoded it while this one waited.
        if let Some(block) = self.kept(column, row) {
            return Ok(block);
        }
        let across = self.scan.columns.div_ceil(BLOCK);
        let offset = |column: usize, row: usize| SeekFrom::Start(((row * across + column) * BLOCK_BYTES) as u64);
        if row < pass.next_row {
            if let Some(spill) = &mut pass.spill {
                let mut pixels = vec![[0; 4]; BLOCK * BLOCK];
                spill.seek(offset(column, row)).map_err(no_room)?;
                spill.read_exact(pixels.as_flattened_mut()).map_err(no_room)?;
                return Ok(lock(&self.recent).keep((column, row), pixels.into()));
            }
            pass.spill = Some(tempfile::tempfile().map_err(no_room)?);
            pass.next_row = 0;
            // A rewound JPEG decoder would take a harmless oddity of the header for damage.
            lock(&self.idle_readers).clear();
        }
        loop {
            let blocks = self.decode((0, pass.next_row), (across, 1))?.concat();
            if let Some(spill) = &mut pass.spill {
                spill.seek(offset(0, pass.next_row)).map_err(no_room)?;
                blocks.iter().try_for_each(|block| spill.write_all(block.as_flattened())).map_err(no_room)?;
            }
            pass.next_row += 1;
            if pass.next_row > row {
                return Ok(blocks[column].clone());
            }
        }
    }

    /// Decodes and keeps a rectangle of blocks, as far as it lies on the scan. Returns its rows.
    fn decode(&self, (left, top): (usize, usize), (across, down): (usize, usize)) -> Result<Vec<Vec<Block>>> {
        let columns = left * BLOCK..self.scan.columns.min((left + across) * BLOCK);
        let rows = top * BLOCK..self.scan.rows.min((top + down) * BLOCK);
        let idle = lock(&self.idle_readers).pop();
        let mut reader = idle.map_or_else(|| Reader::open(&self.scan.path), Ok)?;
        let pixels = reader.read(&columns, &rows)?;
        lock(&self.idle_readers).push(reader);

        let width = columns.len();
        let cut_band = |(row, band): (usize, &[[u8; 4]])| {
            let keep = |at: usize| {
                let block = cut(band, width, at * BLOCK);
                lock(&self.recent).keep((left + at, row), block)
            };
            (0..width.div_ceil(BLOCK)).map(keep).collect()
        };
        Ok((top..).zip(pixels.chunks(width * BLOCK)).map(cut_band).collect())
    }
}

/// The block that begins at column `left` of a band of rows.
fn cut(band: &[[u8; 4]], width: usize, left: usize) -> Block {
    let filled = BLOCK.min(width - left);
    let mut pixels = vec![[0; 4]; BLOCK * BLOCK];
    for (to, from) in pixels.chunks_mut(BLOCK).zip(band.chunks(width)) {
        to[..filled].copy_from_slice(&from[left..left + filled]);
    }
    pixels.into()
}

fn no_room(cause: std::io::Error) -> Error {
    Error::io(&std::env::temp_dir(), &cause)
        .remedy("A large scan is unpacked here. Set TMPDIR to a folder with room, or save the scan as a tiled TIFF.")
}

fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

/// The blocks that were used last.
#[derive(Default)]
struct Recent {
    capacity: usize,
    clock: u64,
    blocks: FxHashMap<(usize, usize), (u64, Block)>,
    by_last_use: BTreeMap<u64, (usize, usize)>,
}

impl Recent {
    fn get(&mut self, key: (usize, usize)) -> Option<Block> {
        let block = self.blocks.get(&key)?.1.clone();
        Some(self.keep(key, block))
    }

    fn keep(&mut self, key: (usize, usize), block: Block) -> Block {
        self.clock += 1;
        self.by_last_use.insert(self.clock, key);
        if let Some((last_use, _)) = self.blocks.insert(key, (self.clock, block.clone())) {
            self.by_last_use.remove(&last_use);
        } else if self.blocks.len() > self.capacity
            && let Some((_, oldest)) = self.by_last_use.pop_first()
        {
            self.blocks.remove(&oldest);
        }
        block
    }
}
