"""The DataModule: weighted corpora in batches by length."""

from collections.abc import Callable, Iterator, Sequence

import numpy as np
import pytorch_lightning as pl
import torch
from torch.utils.data import DataLoader, Dataset, Sampler

from neuraltb.model.batch import Batch, Batcher, batches_by_length
from neuraltb.model.example import Example

DEV_BATCH_TOKENS = 1_000


class LengthBatches(Sampler[list[int]]):
    """Batches of like length. Each epoch has other batches, but the same number, as Lightning expects."""

    def __init__(self, lengths: Sequence[int], budget: int, seed: int) -> None:
        self.lengths = np.array(lengths)
        self.cuts = np.cumsum([len(batch) for batch in batches_by_length(lengths, budget)])
        self.seed = seed
        self.epoch = 0

    def set_epoch(self, epoch: int) -> None:
        self.epoch = epoch

    def __len__(self) -> int:
        return len(self.cuts)

    def __iter__(self) -> Iterator[list[int]]:
        random = np.random.default_rng([self.seed, self.epoch])
        order = np.argsort(self.lengths * random.uniform(0.93, 1.07, len(self.lengths)))
        batches = np.split(order, self.cuts[:-1])
        for number in random.permutation(len(batches)):
            yield batches[number].tolist()


class Batches(Dataset[Batch]):
    """Indexed by a whole batch of sentence numbers."""

    def __init__(self, examples: Sequence[Example], batcher: Callable[[Sequence[Example]], Batch]) -> None:
        self.examples = examples
        self.batcher = batcher

    def __getitem__(self, numbers: list[int]) -> Batch:
        return self.batcher([self.examples[number] for number in numbers])


class TreebankDataModule(pl.LightningDataModule):
    """Each training example appears once an epoch, whatever its weight: the weight scales its loss."""

    def __init__(
        self, train: Sequence[Example], dev: Sequence[Example], batcher: Batcher, batch_tokens: int, seed: int
    ) -> None:
        super().__init__()
        self.train, self.dev, self.batcher = train, dev, batcher
        self.batches = LengthBatches(batcher.sizes(train), batch_tokens, seed)

    def train_dataloader(self) -> DataLoader[Batch]:
        # A generator of its own leaves the global one alone, so that a resumed run draws the same numbers.
        dataset = Batches(self.train, self.batcher.with_gold)
        return DataLoader(dataset, sampler=self.batches, batch_size=None, generator=torch.Generator())

    def val_dataloader(self) -> DataLoader[Batch]:
        batches = batches_by_length(self.batcher.sizes(self.dev), DEV_BATCH_TOKENS)
        return DataLoader(Batches(self.dev, self.batcher), sampler=batches, batch_size=None)
