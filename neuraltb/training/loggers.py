"""Lightning's loggers, as the settings ask for them."""

import os
from collections.abc import Iterator
from contextlib import contextmanager
from importlib.util import find_spec

from lightning.pytorch.loggers import CSVLogger, Logger, TensorBoardLogger, WandbLogger

from neuraltb.errors import InputError
from neuraltb.files import check_output, expanded
from neuraltb.settings import LoggingSettings

DEFAULT_FOLDER = "logs"
_PACKAGES = {"csv": (), "tensorboard": ("tensorboard", "tensorboardX"), "wandb": ("wandb",)}


def check_loggers(settings: LoggingSettings) -> None:
    for name in settings.logger:
        if (packages := _PACKAGES[name]) and not any(map(find_spec, packages)):
            raise InputError(f"the logger {name} needs its package: pip install {packages[0]}")
    if settings.logger:
        check_output(settings.log_dir or DEFAULT_FOLDER, folder=True)


@contextmanager
def loggers_for(training: str, settings: LoggingSettings) -> Iterator[list[Logger]]:
    """A job has several trainings. Each gets a log of its own, under its name."""
    folder, name = expanded(settings.log_dir or DEFAULT_FOLDER), training.replace(" ", "-")
    loggers: list[Logger] = []
    if "csv" in settings.logger:
        loggers.append(CSVLogger(folder / "csv", name))
    if "tensorboard" in settings.logger:
        loggers.append(TensorBoardLogger(folder / "tensorboard", name, default_hp_metric=False))
    if "wandb" not in settings.logger:
        yield loggers
        return
    folder.mkdir(parents=True, exist_ok=True)
    project = os.environ.get("WANDB_PROJECT", "neuraltb")

    wandb = WandbLogger(name, folder, project=project, group=str(folder))
    is_ours = _no_open_run()  # Lightning adds to a run that the user has opened, and that stays open.
    try:
        yield [*loggers, wandb]
    finally:
        if is_ours and not _no_open_run():
            wandb.experiment.finish()


def _no_open_run() -> bool:
    import wandb

    return wandb.run is None
