"""One training, from examples to a parser."""

import logging
import signal
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Any

import pytorch_lightning as pl
import torch
from pytorch_lightning.plugins.environments import LightningEnvironment
from pytorch_lightning.utilities.exceptions import SIGTERMException

from neuraltb.console import say
from neuraltb.evaluation import punctuation_tags
from neuraltb.model.example import Example
from neuraltb.model.hardware import Hardware
from neuraltb.model.parser import Parser
from neuraltb.model.scheme import Scheme
from neuraltb.settings import ModelSettings, TrainingSettings
from neuraltb.training.build import build_network
from neuraltb.training.calibration import calibrate
from neuraltb.training.callbacks import BestEpoch, Progress
from neuraltb.training.checkpoint import EpochCheckpoints, SafeCheckpoints
from neuraltb.training.data import TreebankDataModule
from neuraltb.training.module import ParserModule
from neuraltb.training.plan import make_plan

_LIGHTNING_PRECISIONS: dict[str, Any] = {"fp32": "32-true", "bf16": "bf16-mixed", "fp16": "16-mixed"}


@dataclass(frozen=True)
class Job:
    """What to train.

    Attributes:
        name: What messages call it.
        scheme: Gives the root and escapes of the trees that the parser will write.
        start: A parser to go on from. Its shape then takes the place of `model`.
        effort: Scales the default number of epochs.
        pace: Scales the learning rates.
        grows: Whether the vocabularies of `start` take in new words.
    """

    name: str
    train: Sequence[Example]
    dev: Sequence[Example]
    scheme: Scheme
    model: ModelSettings
    training: TrainingSettings
    start: Parser | None = None
    effort: float = 1.0
    pace: float = 1.0
    grows: bool = True


def fit(job: Job, hardware: Hardware, checkpoint: Path | None = None) -> Parser:
    """Train, saving `checkpoint` after each epoch, and going on from it if it is already there."""
    torch.manual_seed(job.training.seed)
    start = job.start.network if job.start else None
    network = build_network(job.model, job.scheme, job.train if job.grows else (), start)
    plan = make_plan(job.training, network, job.train, job.effort, job.pace)
    plural = "s" if plan.epochs > 1 else ""
    say(f"Training the {job.name} on {len(job.train):,} trees for {plan.epochs} epoch{plural}.")
    punctuation = punctuation_tags([example.gold for example in job.dev if example.gold is not None])
    module = ParserModule(network.train(), plan, punctuation)
    data = TreebankDataModule(job.train, job.dev, network.batcher, plan.batch_tokens, plan.seed)
    epochs, device = BestEpoch(), hardware.device
    resume = checkpoint if checkpoint is not None and checkpoint.exists() else None
    if resume:
        say("  going on from the last checkpoint")
    with _quiet_lightning(), _plain_interruptions():
        trainer = pl.Trainer(
            accelerator=device.type,
            devices=[device.index or 0] if device.type == "cuda" else 1,
            precision=_LIGHTNING_PRECISIONS[hardware.precision],
            deterministic="warn" if device.type == "cuda" else None,
            max_epochs=plan.epochs,
            callbacks=[
                epochs,
                Progress(plan.epochs),
                *([EpochCheckpoints(checkpoint)] if checkpoint else []),
            ],
            # One process, even inside a Slurm job, whose handlers would write pickles and requeue it.
            plugins=[SafeCheckpoints(), LightningEnvironment()],
            enable_checkpointing=checkpoint is not None,
            enable_progress_bar=False,
            enable_model_summary=False,
            logger=False,
            num_sanity_val_steps=0,
        )
        trainer.fit(module, data, ckpt_path=resume)
    epochs.restore(module)
    network.zero_grad()
    say(f"  kept epoch {epochs.best['epoch']}, with dev F1 {epochs.best['dev_f1']:.2f}")
    record = {
        "trees": len(job.train),
        **asdict(plan),
        "dev_f1": epochs.best["dev_f1"],
        "history": epochs.history,
    }
    parser = Parser(network.to(device), hardware, {"training": record})
    calibrate(parser, job.dev)
    return parser


@contextmanager
def _plain_interruptions() -> Iterator[None]:
    """Lightning turns SIGTERM into exit status 0, and Ctrl-C into an exit that leaves Ctrl-C switched off."""
    on_interrupt = signal.getsignal(signal.SIGINT)
    try:
        yield
    except SIGTERMException:
        raise SystemExit(128 + signal.SIGTERM) from None
    except SystemExit as stop:
        if not isinstance(stop.__context__, KeyboardInterrupt):
            raise
        signal.signal(signal.SIGINT, on_interrupt)
        raise KeyboardInterrupt from None


@contextmanager
def _quiet_lightning() -> Iterator[None]:
    """Hide Lightning's tips and notes on its own set-up; they give our users nothing to act on."""
    loggers = [logging.getLogger(name) for name in ("pytorch_lightning", "lightning_fabric")]
    levels = [logger.level for logger in loggers]
    for logger in loggers:
        logger.setLevel(logging.ERROR)
    try:
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", module=r"pytorch_lightning|lightning_fabric")
            yield
    finally:
        for logger, level in zip(loggers, levels, strict=True):
            logger.setLevel(level)
