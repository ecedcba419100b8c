"""The LightningModule: the loss, the optimiser and development F1."""

from collections.abc import Sequence
from typing import Any

import pytorch_lightning as pl
import torch
from torch import Tensor
from torch.nn.functional import cross_entropy

from neuraltb import chart
from neuraltb.evaluation import Counts, count_brackets
from neuraltb.model.batch import Batch
from neuraltb.model.decoding import Forest
from neuraltb.model.example import Example
from neuraltb.model.memory import halves, in_parts_that_fit, is_out_of_memory
from neuraltb.model.network import SpanNetwork
from neuraltb.training.plan import Plan

WARM_UP = 0.06  # The share of steps over which the learning rate rises; then it falls to zero.
LARGEST_GRADIENT = 1.0


def weighted_loss(network: SpanNetwork, batch: Batch) -> Tensor:
    """The negative log-likelihood of each true tree (a tree CRF), its tags and its function tags.

    Returns their sum, with each sentence counted by its weight.
    """
    gold, layout = batch.gold, batch.layout
    assert gold is not None
    reading = network(batch)
    scores = network.chain_scores(reading)
    span_weights = gold.weights[layout.span_sentences]
    loss = (chart.log_partition(scores.logsumexp(-1), batch.lengths) * gold.weights).sum()
    loss = loss - (scores[gold.node_spans, gold.node_chains] * span_weights[gold.node_spans]).sum()
    tags = cross_entropy(network.tag_scores(reading), gold.tags, reduction="none")
    label_scores = network.label_scores(reading, gold.bracket_spans, gold.bracket_labels)
    labels = cross_entropy(label_scores, gold.bracket_labels, reduction="none")
    return (
        loss
        + (tags * gold.weights[layout.word_sentences]).sum()
        + (labels * span_weights[gold.bracket_spans]).sum()
    )


class ParserModule(pl.LightningModule):
    """Logs `loss` and `dev_f1`. It steps the optimiser itself, so that it can split too large a batch."""

    def __init__(self, network: SpanNetwork, plan: Plan, punctuation: frozenset[str]) -> None:
        super().__init__()
        self.automatic_optimization = False
        self.network = network
        self.plan = plan
        self.punctuation = punctuation
        self.dev_counts: list[Counts] = []

    def configure_optimizers(self) -> Any:
        pretrained = set(self.network.encoder.transformer.parameters()) if self.network.encoder else set()
        trained = [weights for weights in self.network.parameters() if weights.requires_grad]
        groups = [
            {"params": [w for w in trained if w not in pretrained], "lr": self.plan.learning_rate},
            {"params": [w for w in trained if w in pretrained], "lr": self.plan.encoder_learning_rate},
        ]
        # Lightning cannot clip between fp16's unscaling and a fused step, which unscales for itself.
        fused = self.device.type in ("cpu", "cuda") and self.trainer.precision != "16-mixed"
        optimizer = torch.optim.AdamW(groups, betas=(0.9, 0.98), weight_decay=0.1, fused=fused)
        steps = self.trainer.estimated_stepping_batches

        def rate(step: int) -> float:
            return min((step + 1) / (WARM_UP * steps + 1), (steps - step) / ((1 - WARM_UP) * steps), 1.0)

        return [optimizer], [torch.optim.lr_scheduler.LambdaLR(optimizer, rate)]

    def transfer_batch_to_device(self, batch: Batch, device: torch.device, dataloader_idx: int) -> Batch:
        return batch.to(device, non_blocking=device.type == "cuda")

    def on_train_epoch_start(self) -> None:
        # Each epoch has its own seed, so a resumed training goes on exactly as an unbroken one.
        torch.manual_seed(self.plan.seed * 100_003 + self.current_epoch)

    def training_step(self, batch: Batch) -> None:
        optimizer: Any = self.optimizers()
        schedule: Any = self.lr_schedulers()
        parts = [batch]
        while (loss := self._gradients(parts)) is None:
            # A backward pass may have got half way, so all parts start again.
            largest = max(parts, key=lambda part: len(part.layout.whole))
            parts = [part for part in parts if part is not largest]
            parts += (
                self.network.batcher.with_gold(half).to(self.device) for half in halves(largest.examples)
            )
        optimizer.step()
        schedule.step()
        self.log("loss", loss, on_step=False, on_epoch=True, batch_size=1)

    def _gradients(self, parts: list[Batch]) -> Tensor | None:
        """Returns the loss, or None if memory ran out."""
        self.network.zero_grad()
        total = torch.zeros((), device=self.device)
        try:
            for part in parts:
                loss = weighted_loss(self.network, part) / self.plan.batch_tokens
                with torch.autocast(self.device.type, enabled=False):
                    self.manual_backward(loss)
                total += loss.detach()
        except (RuntimeError, MemoryError) as error:
            if not is_out_of_memory(error):
                raise
            return None
        return total

    def on_before_optimizer_step(self, optimizer: torch.optim.Optimizer) -> None:
        torch.nn.utils.clip_grad_norm_(
            self.network.parameters(), LARGEST_GRADIENT, foreach=self.device.type != "mps"
        )

    def validation_step(self, batch: Batch) -> None:
        def count(examples: Sequence[Example]) -> None:
            part = batch if examples is batch.examples else self.network.batcher(examples).to(self.device)
            forest = Forest.of(self.network, part)
            for example, tree in zip(
                examples, forest.trees(forest.safest(), function_tags=False), strict=True
            ):
                assert example.gold is not None
                self.dev_counts.append(count_brackets(example.gold, tree, self.punctuation))

        in_parts_that_fit(count, batch.examples)

    def on_validation_epoch_end(self) -> None:
        self.log("dev_f1", Counts.total(self.dev_counts).f1)
        self.dev_counts.clear()
