"""Source trees for the target trees that have none."""

from collections.abc import Sequence
from dataclasses import replace

import torch

from neuraltb.chart.headed import best_headed_tree
from neuraltb.conversion.learned import Ensemble
from neuraltb.model.converter import Converter
from neuraltb.model.decoding.forest import Forest, Nodes
from neuraltb.model.example import Example
from neuraltb.treebank import Tree

NOISE = 0.8  # In log odds
MEAN_OF_GUMBEL = 0.577


def made_up_sources(
    reverse: Converter, examples: Sequence[Example], seed: int, are_dependencies: bool
) -> list[Tree]:
    """The reverse model's trees under noise.

    Its best trees agree with the target more than real sources do, and teach a converter too much trust.

    Where the sources `are_dependencies`, each node gets exactly one head word. Left free, the reverse model
    copies a construction that it never saw, and the converter then never learns that construction's source.
    """
    ensemble = Ensemble(reverse)

    def decode(leading: Forest) -> list[Tree]:
        forest = ensemble.forest(leading)
        spans, chains = forest.scores.shape
        random = torch.Generator().manual_seed(seed + spans)  # Threads take the batches in any order.
        uniform = torch.rand(spans, 1 + chains, generator=random).clamp_(1e-6, 1 - 1e-6)
        noise = uniform[:, :1].logit() - uniform[:, 1:].log().neg().log() - MEAN_OF_GUMBEL
        noisy = replace(forest, scores=forest.scores + NOISE * noise.to(forest.scores.device))
        if not are_dependencies:
            return noisy.trees(noisy.mbr_decode())
        scores, best_chains = noisy.scores.max(-1)
        nodes = best_headed_tree(scores, forest.batch.lengths).nonzero()[:, 0]
        return noisy.trees(Nodes(nodes, best_chains[nodes]))

    return ensemble.leader.decode([example.reversed() for example in examples], decode, "Making pairs")
