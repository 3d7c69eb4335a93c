"""A small U-Net (Ronneberger, Fischer and Brox 2015), and the file from which urbichron reads its weights.

src/evidence/reading/segmentation/network.rs runs the same layers in the same order.
"""

from __future__ import annotations

import struct
from pathlib import Path

import torch
from torch import Tensor, nn
from torch.nn import functional

from .examples import FIRST_GROUND
from .sheet import Ground

# Three bands of ink, and the scale.
INPUTS = 4
OUTPUTS = FIRST_GROUND + len(Ground)
# The channels at a half, a quarter, and so on down to a thirty-second of the scan's resolution.
WIDTHS = (16, 48, 64, 80, 80)


class Convolution(nn.Module):
    """With a batch normalisation, which the saved weights have folded in."""

    def __init__(self, inputs: int, outputs: int, size: int = 3, stride: int = 1) -> None:
        super().__init__()
        self.shape = (outputs, inputs, size, size)
        self.stride = stride
        # A matrix, since that is what the optimiser takes.
        self.weight = nn.Parameter(torch.randn(outputs, inputs * size * size) / (inputs * size * size) ** 0.5)
        self.norm = nn.BatchNorm2d(outputs)

    def forward(self, features: Tensor) -> Tensor:
        padding = (self.shape[2] - 1) // 2
        return self.norm(functional.conv2d(features, self.weight.view(self.shape), None, self.stride, padding))

    def folded(self) -> tuple[Tensor, Tensor]:
        gain = self.norm.weight / (self.norm.running_var + self.norm.eps).sqrt()
        return (self.weight * gain[:, None]).view(self.shape), self.norm.bias - self.norm.running_mean * gain


class Level(nn.Module):
    """Halves the resolution, takes in what the coarser levels see, and returns features at its own resolution."""

    def __init__(self, inputs: int, widths: tuple[int, ...]) -> None:
        super().__init__()
        width = widths[0]
        self.down = Convolution(inputs, width, size=4 if inputs == INPUTS else 3, stride=2)
        self.encode = Convolution(width, width)
        self.coarser = Level(width, widths[1:]) if len(widths) > 1 else None
        self.narrow = Convolution(widths[1], width, size=1) if len(widths) > 1 else None
        self.decode = Convolution(width, width)

    def forward(self, finer: Tensor) -> Tensor:
        features = self.encode(self.down(finer).relu_()).relu_()
        if self.coarser and self.narrow:
            features = features + functional.interpolate(self.narrow(self.coarser(features)), scale_factor=2.0)
        return self.decode(features).relu_()


class Network(nn.Module):
    def __init__(self) -> None:
        super().__init__()
        self.levels = Level(INPUTS, WIDTHS)
        self.head = nn.Conv2d(WIDTHS[0], OUTPUTS, 1)

    def forward(self, ink: Tensor) -> Tensor:
        return self.head(self.levels(ink))

    def save(self, file: Path) -> None:
        """Each layer in the order of use: its outputs, inputs, size and stride as 16-bit integers, then its
        weights by row, column, input and output, then its biases, as 16-bit floats. All are little-endian."""
        layers = [(*layer.folded(), layer.stride) for layer in self.modules() if isinstance(layer, Convolution)]
        with file.open("wb") as out:
            for weight, bias, stride in [*layers, (self.head.weight, self.head.bias, 1)]:
                out.write(struct.pack("<4H", *weight.shape[:3], stride))
                for values in (weight.permute(2, 3, 1, 0), bias):
                    out.write(values.detach().contiguous().numpy().astype("<f2").tobytes())
