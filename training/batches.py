"""Batches of made-up scans, turned, cropped and recoloured afresh each time."""

from __future__ import annotations

import math
from pathlib import Path

import numpy as np
import torch
from torch import Tensor

from .canvas import Raster
from .chance import Chance
from .examples import CELL, COSINE, SIDE, SINE, Example, example

# As in src/evidence/reading/segmentation/ink.rs.
PAPER_QUANTILE = 0.85
INK_QUANTILE = 0.01
LEAST_CONTRAST = 0.3
USUAL_METRES_PER_PIXEL = 2.0


def stored_example(folder: Path, seed: int) -> Example:
    """Drawing takes longer than learning from the drawing, so each example is kept in `folder`."""
    file = folder / f"{seed}.npz"
    if not file.exists():
        np.savez(file, **vars(example(seed)))
    with np.load(file) as stored:
        return Example(stored["scan"], stored["truth"], float(stored["metres_per_pixel"]))


def paper_and_contrast(scan: Raster) -> tuple[Raster, float]:
    """The colour of the paper, and how much darker the ink is as a share of it."""
    pixels = scan[::5, ::5].reshape(-1, 3).astype(np.float32)
    lightness = pixels.mean(axis=1)
    ink, paper = np.quantile(lightness, [INK_QUANTILE, PAPER_QUANTILE])
    return np.maximum(pixels[lightness >= paper].mean(axis=0), 32), max(1 - ink / max(paper, 1), LEAST_CONTRAST)


def view(chance: Chance, sample: Example, tones: tuple[Raster, float], side: int) -> tuple[Tensor, Tensor]:
    """A square of the network's input, and its truth. `tones` are the scan's paper and contrast."""
    top = chance.randrange(0, SIDE - side + 1, CELL)
    left = chance.randrange(0, SIDE - side + 1, CELL)
    scan = sample.scan[top : top + side, left : left + side]
    truth = sample.truth[:, top // CELL : (top + side) // CELL, left // CELL : (left + side) // CELL] / np.float32(127)
    if chance.happens(0.5):
        scan = scan[:, ::-1]
        truth = truth[:, :, ::-1]
        truth[SINE] *= -1
    turns = chance.randrange(4)
    scan = np.rot90(scan, turns)
    truth = np.rot90(truth, turns, (1, 2))
    truth[[COSINE, SINE]] *= (-1) ** turns

    # A real sheet's paper and ink are measured over all of it, and fit any one part less well.
    paper, contrast = tones
    paper = paper * (chance.gauss(1.02, 0.04) + chance.arrays().normal(0, 0.015, 3))
    saturation = chance.lognormvariate(0, 0.2)
    mixing = saturation * np.eye(3) + (1 - saturation) / 3
    mixing *= chance.lognormvariate(-0.05, 0.18) / contrast
    ink = (1 - scan / paper.astype(np.float32)) @ mixing.astype(np.float32)
    scale = math.log(sample.metres_per_pixel / USUAL_METRES_PER_PIXEL) + chance.gauss(0, 0.15)
    inputs = np.concatenate([ink, np.full((side, side, 1), scale / 2, np.float32)], axis=2)
    return torch.from_numpy(inputs), torch.from_numpy(truth.copy())


class Batches:
    def __init__(self, folder: Path, seeds: range) -> None:
        self.chance = Chance(seeds.start)
        examples = (stored_example(folder, seed) for seed in seeds)
        self.examples = [(sample, paper_and_contrast(sample.scan)) for sample in examples]

    def draw(self, count: int, side: int) -> tuple[Tensor, Tensor]:
        """The network's inputs and their truth."""
        chosen = self.chance.choices(self.examples, k=count)
        inputs, truths = zip(*(view(self.chance, sample, tones, side) for sample, tones in chosen))
        return torch.stack(inputs).permute(0, 3, 1, 2), torch.stack(truths)
