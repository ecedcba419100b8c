"""What happens around each epoch: the bar, the report, and keeping the best weights."""

import math
from contextlib import ExitStack
from typing import Any

import lightning.pytorch as pl
from torch import Tensor

from neuraltb import schedule
from neuraltb.console import progress, say

LINES_A_TRAINING = 5


class BestEpoch(pl.Callback):
    """Records each epoch, and leaves the module with the weights that had the best development F1.

    With no development trees, the last epoch counts as the best.
    """

    def __init__(self) -> None:
        self.history: list[dict[str, float]] = []
        self.weights: dict[str, Tensor] = {}

    @property
    def best(self) -> dict[str, float]:
        return max(reversed(self.history), key=lambda epoch: epoch.get("dev_f1", 0))

    def on_train_epoch_end(self, trainer: pl.Trainer, module: pl.LightningModule) -> None:
        logged = trainer.callback_metrics
        measures: dict[str, float] = {
            name: round(float(logged[name]), 4) for name in ("loss", "dev_f1") if name in logged
        }
        self.history.append({"epoch": trainer.current_epoch + 1, **measures})
        if "dev_f1" in measures and self.best is self.history[-1]:
            self.weights = {
                name: weights.detach().to("cpu", copy=True)
                for name, weights in module.named_parameters()
                if weights.requires_grad
            }

    def restore(self, module: pl.LightningModule) -> None:
        module.load_state_dict(module.state_dict() | self.weights)

    def state_dict(self) -> dict[str, Any]:
        return {"history": self.history, "weights": self.weights}

    def load_state_dict(self, state: dict[str, Any]) -> None:
        self.history, self.weights = state["history"], state["weights"]


class Progress(pl.Callback):
    """A bar in a terminal or notebook, and a few lines a training everywhere."""

    def __init__(self, epochs: int, words: int, measure: str = "F1") -> None:
        self.epochs, self.words, self.measure = epochs, words, measure
        self.bar = ExitStack()

    def on_train_start(self, trainer: pl.Trainer, module: pl.LightningModule) -> None:
        batches = int(trainer.num_training_batches)
        self.words_a_batch = self.words / batches
        schedule.skip(trainer.current_epoch * self.words)
        self.advance = self.bar.enter_context(
            progress("Training", self.epochs * batches, trainer.current_epoch * batches, schedule.time_left)
        )

    def on_train_batch_end(self, *_: Any) -> None:
        schedule.advance(self.words_a_batch)
        self.advance(1)

    def on_train_epoch_end(self, trainer: pl.Trainer, module: pl.LightningModule) -> None:
        done, measures = trainer.current_epoch + 1, trainer.callback_metrics
        if (self.epochs - done) % math.ceil(self.epochs / LINES_A_TRAINING) == 0:
            score = f", dev {self.measure} {measures['dev_f1']:.2f}" if "dev_f1" in measures else ""
            say(f"  epoch {done}/{self.epochs}: loss {measures['loss']:.3f}{score}{schedule.time_left()}")

    def on_train_end(self, *_: Any) -> None:
        self.bar.close()

    def on_exception(self, *_: Any) -> None:
        self.bar.close()
