//! A small U-Net (Ronneberger, Fischer and Brox 2015) that tells streets and ground on a scan.
//!
//! `training/` draws the made-up maps that it learned from, and writes `weights.bin`.
//! `training/network.py` defines the same layers in the same order.

use std::sync::LazyLock;

use half::f16;
use nalgebra::{DMatrix, DMatrixView, DMatrixViewMut};

/// The sides of an input are multiples of this, since each level halves them.
pub const SIDE_MULTIPLE: usize = 1 << LEVELS;
const LEVELS: usize = 5;

static LAYERS: LazyLock<Vec<Convolution>> = LazyLock::new(|| {
    let mut bytes = &include_bytes!("weights.bin")[..];
    std::iter::from_fn(|| (!bytes.is_empty()).then(|| Convolution::parse(&mut bytes))).collect()
});

/// Row by row, with the channels of each pixel together.
pub struct Tensor {
    pub columns: usize,
    pub rows: usize,
    pub channels: usize,
    pub values: Vec<f32>,
}

impl Tensor {
    pub fn pixel(&self, column: usize, row: usize) -> &[f32] {
        &self.values[(row * self.columns + column) * self.channels..][..self.channels]
    }

    fn rectified(mut self) -> Self {
        self.values.iter_mut().for_each(|value| *value = value.max(0.0));
        self
    }

    /// Adds a tensor of half the resolution.
    fn add_coarser(&mut self, coarser: &Self) {
        for (row, line) in self.values.chunks_mut(self.columns * self.channels).enumerate() {
            for (column, pixel) in line.chunks_mut(self.channels).enumerate() {
                pixel.iter_mut().zip(coarser.pixel(column / 2, row / 2)).for_each(|(sum, value)| *sum += value);
            }
        }
    }
}

/// Both at half the input's resolution.
pub struct Output {
    pub logits: Tensor,
    /// What the logits were computed from.
    pub features: Tensor,
}

pub fn run(input: &Tensor) -> Output {
    let mut layers = LAYERS.iter();
    let mut apply_next = |tensor: &Tensor| layers.next().expect("the weights hold every layer").apply(tensor);
    let features = level(input, LEVELS, &mut apply_next);
    Output { logits: apply_next(&features), features }
}

fn level(finer: &Tensor, levels: usize, apply_next: &mut impl FnMut(&Tensor) -> Tensor) -> Tensor {
    let halved = apply_next(finer).rectified();
    let mut features = apply_next(&halved).rectified();
    if levels > 1 {
        let context = level(&features, levels - 1, apply_next);
        features.add_coarser(&apply_next(&context));
    }
    apply_next(&features).rectified()
}

struct Convolution {
    size: usize,
    stride: usize,
    /// A row for each output, and a column for each value of a patch.
    weights: DMatrix<f32>,
    biases: Vec<f32>,
}

impl Convolution {
    fn parse(bytes: &mut &[u8]) -> Self {
        let header: Vec<_> = take_words(bytes, 4).map(usize::from).collect();
        let [outputs, inputs, size, stride] = header[..] else { unreachable!("four words were taken") };
        let patch_length = size * size * inputs;
        let mut floats = |count| take_words(bytes, count).map(|bits| f16::from_bits(bits).to_f32());
        let weights = DMatrix::from_iterator(outputs, patch_length, floats(outputs * patch_length));
        Self { size, stride, weights, biases: floats(outputs).collect() }
    }

    /// Each row of the result is one product of the weights with that row's patches.
    fn apply(&self, input: &Tensor) -> Tensor {
        let columns = input.columns / self.stride;
        let rows = input.rows / self.stride;
        let (channels, patch_length) = self.weights.shape();
        let mut values = self.biases.repeat(columns * rows);
        let mut patches = vec![0.0; patch_length * columns];
        for (row, line) in values.chunks_mut(columns * channels).enumerate() {
            self.gather_patches(input, row, &mut patches);
            let patches = DMatrixView::from_slice(&patches, patch_length, columns);
            DMatrixViewMut::from_slice(line, channels, columns).gemm(1.0, &self.weights, &patches, 1.0);
        }
        Tensor { columns, rows, channels, values }
    }

    /// The input under the kernel at each place of one output row, with zeros beyond its edge.
    fn gather_patches(&self, input: &Tensor, row: usize, patches: &mut [f32]) {
        let padding = (self.size - 1) / 2;
        let run_length = self.size * input.channels;
        let line_length = input.columns * input.channels;
        let mut padded = vec![0.0; line_length + 2 * run_length];
        for kernel_row in 0..self.size {
            let inner = &mut padded[padding * input.channels..][..line_length];
            match (row * self.stride + kernel_row).checked_sub(padding).filter(|&row| row < input.rows) {
                Some(row) => inner.copy_from_slice(&input.values[row * line_length..][..line_length]),
                None => inner.fill(0.0),
            }
            for (column, patch) in patches.chunks_mut(self.size * run_length).enumerate() {
                let run = &padded[column * self.stride * input.channels..][..run_length];
                patch[kernel_row * run_length..][..run_length].copy_from_slice(run);
            }
        }
    }
}

/// Takes so many little-endian 16-bit words off the front.
fn take_words<'a>(bytes: &mut &'a [u8], count: usize) -> impl Iterator<Item = u16> + use<'a> {
    let (taken, rest) = bytes.split_at(2 * count);
    *bytes = rest;
    taken.as_chunks().0.iter().map(|&word| u16::from_le_bytes(word))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_convolution_is_the_sum_over_its_kernel() {
        let mut rng = fastrand::Rng::with_seed(1);
        for (size, stride) in [(1, 1), (3, 1), (3, 2), (4, 2)] {
            let weights = DMatrix::from_fn(7, size * size * 6, |_, _| rng.f32() - 0.5);
            let layer = Convolution { size, stride, weights, biases: (0..7).map(|_| rng.f32()).collect() };
            let input = Tensor { columns: 16, rows: 6, channels: 6, values: (0..576).map(|_| rng.f32()).collect() };
            let output = layer.apply(&input);
            for (index, &value) in output.values.iter().enumerate() {
                let (pixel, channel) = (index / 7, index % 7);
                let mut sum = layer.biases[channel];
                for tap in 0..size * size * 6 {
                    let column = (pixel % output.columns * stride + tap / 6 % size).wrapping_sub((size - 1) / 2);
                    let row = (pixel / output.columns * stride + tap / 6 / size).wrapping_sub((size - 1) / 2);
                    if column < input.columns && row < input.rows {
                        sum += layer.weights[(channel, tap)] * input.pixel(column, row)[tap % 6];
                    }
                }
                assert!((sum - value).abs() < 1e-4, "size {size}, stride {stride}, value {index}");
            }
        }
    }
}
