"""What all networks share: a score for each label on each span, and for each tag on each word."""

from typing import Generic, Protocol, TypeVar

import torch
from torch import Tensor, nn

from neuraltb.model.network.batch import Batcher, Layout
from neuraltb.model.network.encoder import Encoder
from neuraltb.settings import ModelSettings


class HasWords(Protocol):
    @property
    def words(self) -> Tensor: ...


Encoded = TypeVar("Encoded", bound=HasWords)


class SpanNetwork(nn.Module, Generic[Encoded]):
    """Calling it encodes a batch. Its other methods score chains, labels and tags from the result."""

    temperature: Tensor
    membership: Tensor
    same_category: Tensor
    only_whole: Tensor

    def __init__(self, settings: ModelSettings, batcher: Batcher, encoder: Encoder | None) -> None:
        super().__init__()
        self.settings = settings
        self.batcher = batcher
        scheme, width = batcher.scheme, settings.width
        self.encoder = encoder
        word_vector_size = self._add_layers()
        self.chains = nn.Linear(width, len(scheme.chains))
        self.links = nn.Linear(width, scheme.membership.shape[1], bias=False)
        self.labels = nn.Linear(width, max(len(scheme.labels), 1))
        self.tags = nn.Linear(word_vector_size, len(scheme.tags))
        nn.init.constant_(self.chains.bias, -5.0)  # Few spans are phrases.
        self.register_buffer("temperature", torch.ones(()))
        self.register_buffer("membership", scheme.membership, persistent=False)
        self.register_buffer("same_category", scheme.same_category, persistent=False)
        self.register_buffer(
            "only_whole", torch.tensor([not chain for chain in scheme.chains]), persistent=False
        )

    def _add_layers(self) -> int:
        """Add all that lies below the scorers, and give the size of a word's vector."""
        raise NotImplementedError

    def chain_scores(self, encoded: Encoded) -> Tensor:
        """float32 [spans, chain]."""
        raise NotImplementedError

    def row_scores(self, encoded: Encoded) -> tuple[Tensor, Tensor | None]:
        """As `chain_scores`, but spans may share rows. If they do, it also gives each span's row."""
        return self.chain_scores(encoded), None

    def _span_vectors(self, encoded: Encoded, spans: Tensor) -> Tensor:
        raise NotImplementedError

    def without_inner_blanks(self, scores: Tensor, layout: Layout, score: float = -torch.inf) -> Tensor:
        """Only a whole sentence can have the empty chain. Give it `score` on all other spans, in place."""
        if (empty := self.batcher.scheme.chain_numbers.get(())) is not None:
            scores[:, empty].masked_fill_(~layout.whole, score)
        return scores

    def chain_weights(self) -> Tensor:
        """A chain shares weights with every other chain that has the same links."""
        return self.chains.weight + self.membership @ self.links.weight

    def label_scores(self, encoded: Encoded, spans: Tensor) -> Tensor:
        """float32 [spans, label]. Only labels of the same category compete, for their function tags."""
        return self.labels(self._span_vectors(encoded, spans)).float()

    def tag_scores(self, encoded: Encoded) -> Tensor:
        """float32 [words, tag]."""
        return self.tags(encoded.words).float()


def word_size(settings: ModelSettings) -> int:
    return settings.width * 3 // 2
