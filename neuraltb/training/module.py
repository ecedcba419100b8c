"""The LightningModule: the loss, the optimiser and development F1."""

import math
from collections.abc import Iterator, Sequence
from copy import deepcopy
from dataclasses import replace
from typing import TYPE_CHECKING, Any

import lightning.pytorch as pl
import numpy as np
import torch
from torch import Tensor
from torch.nn.functional import cross_entropy

from neuraltb import chart
from neuraltb.arcs.spanning import best_tree
from neuraltb.evaluation import Counts, count_brackets, evaluate, punctuation_tags, score_dependencies
from neuraltb.evaluation.attachment import compare_arcs
from neuraltb.model.decoding.forest import Forest
from neuraltb.model.dependency_parser import class_for
from neuraltb.model.example import Example, truths
from neuraltb.model.network.arc_network import ArcNetwork
from neuraltb.model.network.batch import Batch
from neuraltb.model.network.span_network import SpanNetwork
from neuraltb.model.parser import Parser
from neuraltb.model.runtime.hardware import Hardware
from neuraltb.model.runtime.memory import in_parts_that_fit
from neuraltb.training.calibration import calibrate
from neuraltb.training.plan import Plan

WARM_UP = 0.06  # The share of steps over which the learning rate rises; then it falls to zero.
OPEN_ENDED_WARM_UP = 100
LARGEST_GRADIENT = 1.0


def weighted_loss(network: SpanNetwork, batch: Batch) -> Tensor:
    """The negative log-likelihood of each true tree (a tree CRF), its tags and its function tags.

    Returns their sum, with each sentence counted by its weight.
    """
    if isinstance(network, ArcNetwork):
        return network.loss(batch)
    gold, layout = batch.gold, batch.layout
    assert gold is not None
    encoded = network(batch)
    scores, rows = network.row_scores(encoded)
    totals, node_rows = scores.logsumexp(-1), gold.node_spans
    if rows is not None:
        totals, node_rows = totals.index_select(0, rows), rows[node_rows]
    span_weights = gold.weights[layout.span_sentences]
    loss = (chart.log_partition(totals, batch.lengths) * gold.weights).sum()
    loss = loss - (scores[node_rows, gold.node_chains] * span_weights[gold.node_spans]).sum()
    tags = cross_entropy(network.tag_scores(encoded), gold.tags, reduction="none")
    label_scores = network.label_scores(encoded, gold.bracket_spans)
    label_scores = label_scores.masked_fill(~network.same_category[gold.bracket_labels], -torch.inf)
    labels = cross_entropy(label_scores, gold.bracket_labels, reduction="none")
    return (
        loss
        + (tags * gold.weights[layout.word_sentences]).sum()
        + (labels * span_weights[gold.bracket_spans]).sum()
    )


def score_parser(parser: Parser, gold: Sequence[Any]) -> Any:
    """A `Score`, or an `AttachmentScore`, whose `f1` is its LAS."""
    if parser.writes_dependencies:
        parsed: Any = parser.predict([Example(tree.words) for tree in gold], True, "Parsing")
        return score_dependencies(gold, parsed)
    return evaluate(gold, parser.parse(gold))


def _arc_counts(network: ArcNetwork, batch: Batch) -> Iterator[Counts]:
    """With no repairs, which are slow while a network knows little."""
    for example, forest in zip(batch.examples, network.forests(batch), strict=True):
        if example.arcs is not None and example.weight:
            heads = best_tree(forest.head_scores)
            numbers = forest.relation_scores(np.arange(len(heads)), heads).argmax(1).tolist()
            relations = tuple(forest.labels.relations[number] for number in numbers)
            found = replace(example.arcs, heads=tuple(heads.tolist()), relations=relations)
            yield compare_arcs(example.arcs, found).labelled


if TYPE_CHECKING:
    _Module = pl.LightningModule
else:
    _Module = object


class ParserSteps(_Module):
    """All that a `ParserModule` does, apart from its base class, of which each Lightning package has one."""

    def __init__(self, network: SpanNetwork, plan: Plan, dev: Sequence[Example], hardware: Hardware) -> None:
        super().__init__()
        self.network, self.plan, self.dev, self.hardware = network, plan, dev, hardware
        self.punctuation = punctuation_tags([example.gold for example in dev if example.gold is not None])
        self.dev_counts: list[Counts] = []
        self.corpus_sizes: dict[str, int] = {}  # For the model card

    def parser(self) -> Parser:
        """A copy with the present weights, and probabilities calibrated on the development trees."""
        network = deepcopy(self.network).to(self.hardware.device).eval()
        parser = class_for(network.batcher.scheme)(network, self.hardware)
        calibrate(parser, self.dev)
        scores = {"development trees": score_parser(parser, truths(self.dev)).f1}
        return replace(parser, record={"data": self.corpus_sizes, "scores": scores})

    def configure_optimizers(self) -> Any:
        transformer = self.network.encoder.transformer if self.network.encoder else None
        pretrained = set(transformer.parameters()) if transformer else set()
        # Checkpoints number the weights in this order, with those that are frozen for being unused.
        embeddings = set(transformer.get_input_embeddings().parameters()) if transformer else set()
        trained = [weights for weights in self.network.parameters() if weights not in embeddings]
        groups = [
            {"params": [w for w in trained if w not in pretrained], "lr": self.plan.learning_rate},
            {"params": [w for w in trained if w in pretrained], "lr": self.plan.encoder_learning_rate},
        ]
        # Lightning cannot clip between fp16's unscaling and a fused step, which unscales for itself.
        fused = self.device.type in ("cpu", "cuda") and self.trainer.precision != "16-mixed"
        optimizer = torch.optim.AdamW(groups, betas=(0.9, 0.98), weight_decay=0.1, fused=fused)
        steps = self.trainer.estimated_stepping_batches

        def rate(step: int) -> float:
            if not 0 < steps < math.inf:  # A Trainer that stops by a callback or a time limit
                return min((step + 1) / OPEN_ENDED_WARM_UP, 1.0)
            return min((step + 1) / (WARM_UP * steps + 1), (steps - step) / ((1 - WARM_UP) * steps), 1.0)

        schedule = torch.optim.lr_scheduler.LambdaLR(optimizer, rate)
        return [optimizer], [
            {"scheduler": schedule, "interval": "step"} if self.automatic_optimization else schedule
        ]

    def transfer_batch_to_device(
        self, parts: list[Batch], device: torch.device, dataloader_idx: int
    ) -> list[Batch]:
        return [part.to(device, non_blocking=device.type == "cuda") for part in parts]

    def training_step(self, parts: list[Batch]) -> Tensor:
        loss = torch.stack([self._loss(part) for part in parts]).sum()
        self._log_loss(loss)
        return loss

    def _loss(self, batch: Batch) -> Tensor:
        # DDP takes the mean over the processes, and their shares of a batch must add up.
        return weighted_loss(self.network, batch) * self.trainer.world_size / self.plan.batch_tokens

    def _log_loss(self, loss: Tensor) -> None:
        self.log("loss", loss, on_step=False, on_epoch=True, batch_size=1, sync_dist=True, prog_bar=True)

    def on_before_optimizer_step(self, optimizer: torch.optim.Optimizer) -> None:
        torch.nn.utils.clip_grad_norm_(
            self.network.parameters(), LARGEST_GRADIENT, foreach=self.device.type != "mps"
        )

    def validation_step(self, parts: list[Batch]) -> None:
        [batch] = parts

        def count(examples: Sequence[Example]) -> None:
            part = batch if examples is batch.examples else self.network.batcher(examples).to(self.device)
            if isinstance(self.network, ArcNetwork):
                self.dev_counts += _arc_counts(self.network, part)
                return
            # While a network knows little, the search for derivations is slow.
            forest = replace(Forest.of(self.network, part), keeps_to_grammar=False)
            with torch.autocast(self.device.type, enabled=False):
                trees = forest.trees(forest.mbr_decode(), function_tags=False)
            for example, tree in zip(examples, trees, strict=True):
                if example.gold is not None and example.weight:
                    self.dev_counts.append(count_brackets(example.gold, tree, self.punctuation))

        in_parts_that_fit(count, batch.examples)

    def on_validation_epoch_end(self) -> None:
        own = torch.tensor(Counts.total(self.dev_counts), device=self.device)
        self.log(
            "dev_f1", Counts(*self.trainer.strategy.reduce(own, reduce_op="sum").tolist()).f1, prog_bar=True
        )
        self.dev_counts.clear()


class ParserModule(ParserSteps, pl.LightningModule):
    """A parser in training, from `neuraltb.lightning`. It logs `loss` and `dev_f1` for each epoch.

    It clips its gradients, and its learning rates rise and then fall over the Trainer's steps.
    """
