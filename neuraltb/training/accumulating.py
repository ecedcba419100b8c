"""The module of our own trainings. It steps the optimiser itself, to take a batch in parts that fit."""

from contextlib import nullcontext
from typing import Any

import torch
from torch import Tensor

from neuraltb.errors import InputError
from neuraltb.model.network.batch import Batch
from neuraltb.model.runtime.memory import halves, is_out_of_memory
from neuraltb.training.module import ParserModule


class AccumulatingModule(ParserModule):
    def __init__(self, *arguments: Any) -> None:
        super().__init__(*arguments)
        self.automatic_optimization = False

    def on_train_epoch_start(self) -> None:
        # Each epoch has its own seed, so a resumed training goes on exactly as an unbroken one.
        torch.manual_seed(self.plan.seed * 100_003 + self.current_epoch + 1_009 * self.global_rank)

    def training_step(self, parts: list[Batch]) -> None:  # type: ignore[override]
        optimizer: Any = self.optimizers()
        schedule: Any = self.lr_schedulers()
        while (loss := self._gradients(parts)) is None:
            if self.trainer.world_size > 1:  # The others may have had half of our gradients already.
                raise InputError("out of memory: lower tokens_at_once, so that batches come in smaller parts")
            # A backward pass may have got half way, so all parts start again.
            largest = max(parts, key=lambda part: len(part.layout.whole))
            parts = [part for part in parts if part is not largest]
            parts += (
                self.network.batcher.with_gold(half).to(self.device) for half in halves(largest.examples)
            )
        optimizer.step()
        schedule.step()
        self._log_loss(loss)

    def _gradients(self, parts: list[Batch]) -> Tensor | None:
        """Returns the loss, or None if memory ran out."""
        self.network.zero_grad()
        total = torch.zeros((), device=self.device)
        unshared = getattr(self.trainer.strategy, "block_backward_sync", nullcontext)
        try:
            for part in parts:
                with nullcontext() if part is parts[-1] else unshared():
                    loss = self._loss(part)
                    with torch.autocast(self.device.type, enabled=False):
                        self.manual_backward(loss)
                total += loss.detach()
        except (RuntimeError, MemoryError) as error:
            if not is_out_of_memory(error):
                raise
            return None
        return total
