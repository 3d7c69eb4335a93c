"""Trains the network that reads scans, on made-up maps alone. See training/README.md."""

from __future__ import annotations

import argparse
import time
from pathlib import Path

import cv2
import torch
from torch import Tensor
from torch.nn import functional

from .batches import Batches
from .examples import COSINE, FIRST_GROUND, RAILWAY, SIDE, SINE, STREET
from .network import Convolution, Network

MATRIX_LEARNING_RATE = 0.012
OTHER_LEARNING_RATE = 0.006
WARM_UP_STEPS = 50
# Small crops give more variety for the time. The last steps see whole examples, as wide as the network looks.
CROP = 160
CROPS_IN_A_BATCH = 12
WHOLE_IN_A_BATCH = 6
SHARE_OF_WHOLE_STEPS = 0.12


def losses(output: Tensor, truth: Tensor) -> Tensor:
    """Of the streets, the railways, the streets' direction and the ground."""
    street = truth[:, STREET]
    direction = slice(COSINE, SINE + 1)
    direction_error = (output[:, direction] - truth[:, direction]).square().sum(1)
    ground_error = -(output[:, FIRST_GROUND:].log_softmax(1) * truth[:, FIRST_GROUND:]).sum(1)
    return torch.stack(
        [
            3 * functional.binary_cross_entropy_with_logits(output[:, STREET], street),
            3 * functional.binary_cross_entropy_with_logits(output[:, RAILWAY], truth[:, RAILWAY]),
            (street * direction_error).mean(),
            ((1 - street) * ground_error).mean(),
        ]
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("weights", type=Path, help="the file to write")
    parser.add_argument("--folder", type=Path, default=Path("target/training"), help="where examples are kept")
    parser.add_argument("--examples", type=int, default=5000)
    parser.add_argument("--first-seed", type=int, default=0)
    parser.add_argument("--steps", type=int, default=10000)
    parser.add_argument("--resume", type=Path, help="the state.pt that an earlier run left in its folder")
    parser.add_argument("--rate", type=float, default=1, help="a factor for the learning rates, lower on resuming")
    arguments = parser.parse_args()
    torch.set_num_threads(1)
    cv2.setNumThreads(1)
    torch.manual_seed(0)
    arguments.folder.mkdir(parents=True, exist_ok=True)
    batches = Batches(arguments.folder, range(arguments.first_seed, arguments.first_seed + arguments.examples))

    network = Network()
    if arguments.resume:
        network.load_state_dict(torch.load(arguments.resume))
    matrices = {layer.weight for layer in network.modules() if isinstance(layer, Convolution)}
    optimisers = [
        torch.optim.Muon([it for it in network.parameters() if it in matrices], MATRIX_LEARNING_RATE, 0.03),
        torch.optim.AdamW([it for it in network.parameters() if it not in matrices], OTHER_LEARNING_RATE),
    ]

    def rate(step: int) -> float:
        return arguments.rate * min((step + 1) / WARM_UP_STEPS, 1 - step / arguments.steps)

    schedules = [torch.optim.lr_scheduler.LambdaLR(optimiser, rate) for optimiser in optimisers]
    started = time.monotonic()
    recent = []
    for step in range(1, arguments.steps + 1):
        is_late = step > arguments.steps * (1 - SHARE_OF_WHOLE_STEPS)
        count, side = (WHOLE_IN_A_BATCH, SIDE) if is_late else (CROPS_IN_A_BATCH, CROP)
        inputs, truth = batches.draw(count, side)
        with torch.autocast("cpu", torch.bfloat16):
            output = network(inputs)
        parts = losses(output.float(), truth)
        network.zero_grad()
        parts.sum().backward()
        for optimiser, schedule in zip(optimisers, schedules):
            optimiser.step()
            schedule.step()
        recent.append(parts.detach())
        if step % 250 == 0 or step == arguments.steps:
            print(step, f"{time.monotonic() - started:.0f} s", torch.stack(recent).mean(0).numpy().round(3), flush=True)
            recent.clear()
            network.save(arguments.weights)
            torch.save(network.state_dict(), arguments.folder / "state.pt")


main()
