"""The DataModule: weighted corpora in batches by length."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING

import lightning.pytorch as pl
import numpy as np
import torch
from torch.utils.data import DataLoader, Dataset, DistributedSampler

from neuraltb.model.example import Example
from neuraltb.model.network.batch import Batch, Batcher, Prepared, batches_by_length
from neuraltb.model.runtime.hardware import Hardware
from neuraltb.training.loader import ScriptSafeLoader


class LengthBatches(DistributedSampler[list[int]]):
    """Batches of like length, of which each process takes every nth sentence. A share may be empty.

    So all processes take the same steps, and those are the steps that one process would take. Each epoch has
    other batches, but the same number, as Lightning expects. It leaves a DistributedSampler in place.

    Args:
        seed: None keeps the batches in order, and the same in each epoch.
    """

    def __init__(
        self, lengths: Sequence[int], budget: int, seed: int | None, rank: int = 0, size: int = 1
    ) -> None:
        self.lengths = np.array(lengths)
        super().__init__(self.lengths, size, rank, shuffle=seed is not None, seed=seed or 0)  # type: ignore[arg-type]
        self.cuts = np.cumsum([len(batch) for batch in batches_by_length(lengths, budget)])

    def __len__(self) -> int:
        return len(self.cuts)

    def __iter__(self) -> Iterator[list[int]]:
        random = np.random.default_rng([self.seed, self.epoch])
        noise = random.uniform(0.93, 1.07, len(self.lengths)) if self.shuffle else 1
        batches = np.split(np.argsort(self.lengths * noise), self.cuts[:-1])
        for number in random.permutation(len(batches)) if self.shuffle else range(len(batches)):
            yield batches[number][self.rank :: self.num_replicas].tolist()


@dataclass(frozen=True, eq=False)
class Batches(Dataset[list[Batch]]):
    """Indexed by a whole batch of sentence numbers, which it gives in parts of at most `at_once` tokens."""

    examples: Sequence[Example]
    sizes: Sequence[int]
    batcher: Batcher
    with_gold: bool
    at_once: int | None
    _prepared: dict[int, Prepared] = field(default_factory=dict)

    def __getitem__(self, numbers: list[int]) -> list[Batch]:
        if not numbers:
            # The process must still take the step, so it gets a sentence that counts for nothing.
            idle = [self.examples[int(np.argmin(self.sizes))]._replace(weight=0.0)]
            return [self.batcher.with_gold(idle) if self.with_gold else self.batcher(idle)]
        parts = [numbers]
        if self.at_once:
            places = batches_by_length([self.sizes[number] for number in numbers], self.at_once)
            parts = [[numbers[at] for at in part] for part in places]
        return [self._batch(part) for part in parts]

    def _batch(self, numbers: list[int]) -> Batch:
        if not self.with_gold:
            return self.batcher([self.examples[number] for number in numbers])
        for number in numbers:
            if number not in self._prepared:
                self._prepared[number] = self.batcher.prepared(self.examples[number])
        return self.batcher.of_prepared([self._prepared[number] for number in numbers])


if TYPE_CHECKING:
    _DataModule = pl.LightningDataModule
else:
    _DataModule = object


class TreebankLoaders(_DataModule):
    """All that a `TreebankDataModule` does, apart from its base class."""

    def __init__(
        self,
        train: Sequence[Example],
        dev: Sequence[Example],
        batcher: Batcher,
        batch_tokens: int,
        seed: int,
        hardware: Hardware,
        at_once: int | None = None,
    ) -> None:
        super().__init__()
        self.train = Batches(train, batcher.sizes(train), batcher, True, at_once)
        self.dev = Batches(dev, batcher.sizes(dev), batcher, False, None)
        self.batch_tokens, self.seed, self.hardware = batch_tokens, seed, hardware

    def train_dataloader(self) -> DataLoader[list[Batch]]:
        return self._loader(self.train, self.batch_tokens, self.seed)

    def val_dataloader(self) -> DataLoader[list[Batch]]:
        return self._loader(self.dev, self.hardware.parsing_tokens * self._place[1], None)

    @property
    def _place(self) -> tuple[int, int]:
        return (self.trainer.global_rank, self.trainer.world_size) if self.trainer else (0, 1)

    def _loader(self, batches: Batches, budget: int, seed: int | None) -> DataLoader[list[Batch]]:
        return ScriptSafeLoader(
            batches,
            sampler=LengthBatches(batches.sizes, budget, seed, *self._place),
            batch_size=None,
            collate_fn=list,
            num_workers=self.hardware.workers,
            persistent_workers=self.hardware.workers > 0,
            pin_memory=self.hardware.device.type == "cuda",
            # The global one is left alone, so that a resumed run draws the same numbers.
            generator=torch.Generator(),
        )


class TreebankDataModule(TreebankLoaders, pl.LightningDataModule):
    """The batches for a `ParserModule`, from `neuraltb.lightning`.

    Each training tree appears once an epoch, whatever its weight: the weight scales its loss.
    """
