"""Random choices, in the forms that the drawing needs."""

from __future__ import annotations

import cmath
import math
import random
from typing import TypeVar

import cv2
import numpy as np
from numpy.typing import NDArray

Option = TypeVar("Option")


class Chance(random.Random):
    def happens(self, probability: float) -> bool:
        return self.random() < probability

    def pick(self, weights: dict[Option, float]) -> Option:
        return self.choices(list(weights), list(weights.values()))[0]

    def log_uniform(self, low: float, high: float) -> float:
        return math.exp(self.uniform(math.log(low), math.log(high)))

    def direction(self) -> complex:
        return cmath.rect(1, self.uniform(0, math.tau))

    def point(self, side: float) -> complex:
        return complex(self.uniform(0, side), self.uniform(0, side))

    def arrays(self) -> np.random.Generator:
        return np.random.default_rng(self.getrandbits(32))

    def smooth_noise(self, side: int, wavelength: float) -> NDArray[np.float32]:
        """A square of values with a deviation near one, which change over about `wavelength` pixels."""
        nodes = max(2, round(side / wavelength) + 1)
        coarse = self.arrays().standard_normal((nodes, nodes), dtype=np.float32)
        return cv2.resize(coarse, (side, side), interpolation=cv2.INTER_CUBIC)
