"""A vector for each word from a pretrained Hugging Face encoder."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import torch
from tokenizers import Tokenizer
from torch import Tensor, nn

from neuraltb.errors import InputError, Location, first_line
from neuraltb.model.network.subwords import SubwordBatch, Subwords

LONGEST_WINDOW = 512


class Encoder(nn.Module):
    """A learned mix of the transformer's layers, averaged over each word's subwords."""

    def __init__(self, transformer: Any, subwords: Subwords, size: int) -> None:
        super().__init__()
        self.transformer = transformer
        self.subwords = subwords
        config = transformer.config
        self.width: int = config.hidden_size
        self.volume: int = config.hidden_size * config.num_hidden_layers
        # Most of a multilingual encoder's weights are subword vectors that a treebank never shows.
        transformer.get_input_embeddings().requires_grad_(False)
        self.mix = nn.Parameter(torch.zeros(config.num_hidden_layers))
        self.project = nn.Linear(config.hidden_size, size)

    def forward(self, batch: SubwordBatch, word_count: int) -> Tensor:
        """Returns float [words, size]."""
        reader = (
            self.transformer.get_encoder() if self.transformer.config.is_encoder_decoder else self.transformer
        )
        output = reader(input_ids=batch.ids, attention_mask=batch.attended.long(), output_hidden_states=True)
        mixed: Any = 0
        for share, layer in zip(self.mix.softmax(0), output.hidden_states[-len(self.mix) :], strict=True):
            mixed = mixed + nn.functional.layer_norm(layer.float(), [self.width], share.expand(self.width))
        mixed = mixed.flatten(0, 1).index_select(0, batch.kept) * batch.shares[:, None]
        words = mixed.new_zeros(word_count, mixed.shape[1]).index_add(0, batch.words, mixed)
        return self.project(words)


def download_encoder(name: str, size: int) -> Encoder:
    """Load an encoder by its name on the hub, or from its folder. No code in it is run."""
    from transformers import AutoTokenizer

    try:
        with quiet_transformers():
            tokenizer = AutoTokenizer.from_pretrained(name, trust_remote_code=False)
            transformer = load_transformer(name)
    except Exception as error:  # The hub, the network and each file format raise their own kinds.
        reason = first_line(error)
        raise InputError(
            f"cannot load this encoder ({reason}). Give another name or a folder, or use --encoder none",
            Location(name),
        ) from error
    return Encoder(transformer, _subwords(name, tokenizer, transformer.config), size)


def load_transformer(name: str | Path, **options: Any) -> Any:
    """`from_pretrained`, with the attention named, so that neither a config nor a later release picks it."""
    from transformers import AutoModel

    options |= {"trust_remote_code": False, "dtype": torch.float32}
    try:
        return AutoModel.from_pretrained(name, attn_implementation="sdpa", **options)
    except ValueError:  # Some families have only the plain implementation.
        return AutoModel.from_pretrained(name, attn_implementation="eager", **options)


@contextmanager
def quiet_transformers() -> Iterator[None]:
    """Hide reports of unused heads, and bars for loading and saving weights."""
    from transformers.utils import logging

    verbosity, had_bars = logging.get_verbosity(), logging.is_progress_bar_enabled()
    logging.set_verbosity_error()
    logging.disable_progress_bar()
    try:
        yield
    finally:
        logging.set_verbosity(verbosity)
        if had_bars:
            logging.enable_progress_bar()


def _subwords(name: str, wrapper: Any, config: Any) -> Subwords:
    """Keep the plain tokenizer, not its transformers class: tokenizer.json outlives those classes."""
    if not hasattr(wrapper, "backend_tokenizer"):
        raise InputError("this encoder's tokenizer cannot be stored as a tokenizer.json", Location(name))
    tokenizer = Tokenizer.from_str(wrapper.backend_tokenizer.to_str())
    tokenizer.no_truncation()
    tokenizer.no_padding()
    probe = tokenizer.encode("a")
    ordinary = [at for at, special in enumerate(probe.special_tokens_mask) if not special]
    padding = wrapper.pad_token_id or 0
    # RoBERTa's family spends two of its positions on padding.
    positions = getattr(config, "max_position_embeddings", 0) - 2
    return Subwords(
        tokenizer,
        prefix=probe.ids[: ordinary[0]],
        suffix=probe.ids[ordinary[-1] + 1 :],
        unknown=padding if wrapper.unk_token_id is None else wrapper.unk_token_id,
        padding=padding,
        limit=min(wrapper.model_max_length, positions if positions > 0 else LONGEST_WINDOW, LONGEST_WINDOW),
    )
