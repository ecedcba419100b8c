"""The numbers of one training, with defaults that follow the size of the data and the encoder."""

from collections.abc import Sequence
from dataclasses import dataclass

from neuraltb.model.example import Example
from neuraltb.model.network.span_network import SpanNetwork
from neuraltb.settings import TrainingSettings

WORDS_TO_READ = 480_000  # A training reads about this many words, within these bounds:
FEWEST_EPOCHS, MOST_EPOCHS = 6, 40
MOST_EPOCHS_SMALL_ENCODER, MOST_EPOCHS_LARGE_ENCODER = 25, 14  # A larger encoder learns sooner.
LARGE_VOLUME = 9_000  # Twelve layers of 768
ENCODER_RATE_BY_VOLUME = 0.46  # 2e-4 for six layers of 384, 5e-5 for twelve of 768


@dataclass(frozen=True)
class Plan:
    epochs: int
    batch_tokens: int
    learning_rate: float
    encoder_learning_rate: float
    seed: int


def default_epochs(words: int, scale: float, most: int) -> int:
    return max(round(min(scale * max(WORDS_TO_READ / words, FEWEST_EPOCHS), most)), 1)


def make_plan(
    settings: TrainingSettings,
    network: SpanNetwork,
    train: Sequence[Example],
    epoch_scale: float,
    lr_scale: float = 1.0,
) -> Plan:
    """`epoch_scale` scales the default number of epochs, and `lr_scale` the learning rates."""
    words = sum(len(example.words) for example in train)
    most = MOST_EPOCHS
    if network.encoder:
        is_large = network.encoder.volume >= LARGE_VOLUME
        most = MOST_EPOCHS_LARGE_ENCODER if is_large else MOST_EPOCHS_SMALL_ENCODER
    encoder_rate = settings.encoder_learning_rate
    if encoder_rate is None:
        encoder_rate = min(ENCODER_RATE_BY_VOLUME / network.encoder.volume, 5e-4) if network.encoder else 0.0
    return Plan(
        epochs=settings.epochs or default_epochs(words, epoch_scale, most),
        batch_tokens=settings.batch_tokens or max(round(2 * words**0.5), 100),
        learning_rate=lr_scale * settings.learning_rate,
        encoder_learning_rate=lr_scale * encoder_rate,
        seed=settings.seed,
    )
