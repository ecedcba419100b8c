"""One training, from examples to a parser."""

import signal
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import asdict, dataclass, field
from pathlib import Path
from typing import Any

import lightning.pytorch as pl
import torch
from lightning.pytorch.utilities.exceptions import SIGTERMException

from neuraltb import team
from neuraltb.console import say
from neuraltb.model.dependency_parser import class_for
from neuraltb.model.example import Example
from neuraltb.model.parser import Parser
from neuraltb.model.predictor import Predictor
from neuraltb.model.runtime.hardware import Hardware
from neuraltb.model.scheme import Scheme
from neuraltb.settings import LoggingSettings, ModelSettings, TrainingSettings
from neuraltb.training.accumulating import AccumulatingModule
from neuraltb.training.build import build_network
from neuraltb.training.calibration import calibrate
from neuraltb.training.callbacks import BestEpoch, Progress
from neuraltb.training.checkpoint import EpochCheckpoints, SafeCheckpoints
from neuraltb.training.cluster import TeamEnvironment, strategy
from neuraltb.training.data import TreebankDataModule
from neuraltb.training.loggers import loggers_for
from neuraltb.training.module import ParserModule
from neuraltb.training.plan import make_plan
from neuraltb.training.quiet import quiet_lightning

_LIGHTNING_PRECISIONS: dict[str, Any] = {"fp32": "32-true", "bf16": "bf16-mixed", "fp16": "16-mixed"}


@dataclass(frozen=True)
class Job:
    """What to train.

    Attributes:
        name: What messages call it.
        dev: Chooses the epoch and calibrates. With none, the last epoch is kept.
        scheme: Gives the root and escapes of the trees that the parser will write.
        start: A parser to go on from. Its shape then takes the place of `model`.
        epoch_scale: Scales the default number of epochs.
        lr_scale: Scales the learning rates.
        grows: Whether the vocabularies of `start` take in new words.
    """

    name: str
    train: Sequence[Example]
    dev: Sequence[Example]
    scheme: Scheme
    model: ModelSettings
    training: TrainingSettings
    start: Predictor | None = None
    epoch_scale: float = 1.0
    lr_scale: float = 1.0
    grows: bool = True
    logging: LoggingSettings = field(default_factory=LoggingSettings)


def modules(
    job: Job,
    hardware: Hardware,
    kind: type[ParserModule] = ParserModule,
    data_kind: type[TreebankDataModule] = TreebankDataModule,
) -> tuple[ParserModule, TreebankDataModule]:
    torch.manual_seed(job.training.seed)
    start = job.start.network if job.start else None
    network = build_network(job.model, job.scheme, job.train if job.grows else (), start)
    plan = make_plan(job.training, network, job.train, job.epoch_scale, job.lr_scale)
    weights = sum(each.numel() for each in network.parameters())
    at_once = hardware.training_tokens(weights, network.encoder.volume if network.encoder else 0)
    data = data_kind(job.train, job.dev, network.batcher, plan.batch_tokens, plan.seed, hardware, at_once)
    return kind(network.train(), plan, job.dev, hardware), data


def fit(job: Job, hardware: Hardware, checkpoint: Path | None = None) -> Parser:
    """Train, saving `checkpoint` after each epoch, and going on from it if it is already there."""
    module, data = modules(job, hardware, AccumulatingModule)
    network, plan = module.network, module.plan
    plural = "s" if plan.epochs > 1 else ""
    say(f"Training the {job.name} on {len(job.train):,} trees for {plan.epochs} epoch{plural}.")
    epochs, device = BestEpoch(), hardware.device
    resume = team.by_leader(lambda: checkpoint if checkpoint is not None and checkpoint.exists() else None)
    if resume:
        say("  going on from the last checkpoint")
    with quiet_lightning(), _plain_interruptions(), loggers_for(job.name, job.logging) as loggers:
        for logger in loggers:
            logger.log_hyperparams({"trees": len(job.train), **asdict(plan), **job.model.model_dump()})
        trainer = pl.Trainer(
            accelerator=device.type,
            devices=[device.index or 0] if device.type == "cuda" else 1,
            precision=_LIGHTNING_PRECISIONS[hardware.precision],
            deterministic="warn" if device.type == "cuda" else None,
            max_epochs=plan.epochs,
            callbacks=[
                epochs,
                Progress(plan.epochs, sum(len(example.words) for example in job.train), job.scheme.measure),
                *([EpochCheckpoints(checkpoint)] if checkpoint else []),
            ],
            num_nodes=team.size,
            strategy=strategy(),
            plugins=[SafeCheckpoints(), TeamEnvironment()],
            enable_checkpointing=checkpoint is not None,
            enable_progress_bar=False,
            enable_model_summary=False,
            logger=loggers or False,
            num_sanity_val_steps=0,
            limit_val_batches=None if job.dev else 0,
        )
        trainer.fit(module, data, ckpt_path=resume)
    epochs.restore(module)
    network.zero_grad()
    if job.dev:
        say(f"  kept epoch {epochs.best['epoch']}, with dev {job.scheme.measure} {epochs.best['dev_f1']:.2f}")
    record = {
        "trees": len(job.train),
        **asdict(plan),
        "dev_f1": epochs.best.get("dev_f1"),
        "history": epochs.history,
    }
    parser = class_for(job.scheme)(network.to(device).eval(), hardware, {"training": record})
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
