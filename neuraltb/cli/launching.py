"""Joining the other processes of a job: those of torchrun or Slurm, or ones that Lightning starts."""

import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import timedelta
from threading import Timer
from typing import Any

from neuraltb import team
from neuraltb.cli import slurm
from neuraltb.console import say
from neuraltb.errors import InputError
from neuraltb.files import expanded
from neuraltb.settings.config import read_config

SHARED_COMMANDS = ("run", "convert", "train", "parse")
PATIENCE = timedelta(hours=6)  # The others wait while the first process writes a model or a report.
PATIENCE_IN_FAILURE = timedelta(seconds=30)
SECONDS_OF_SILENT_WAITING = 60
_OWN_LAUNCH = "NEURALTB_LAUNCHED"


def _by_torchrun() -> bool:
    return {"RANK", "LOCAL_RANK", "WORLD_SIZE", "MASTER_ADDR"} <= os.environ.keys()


def _launched_size() -> int:
    if _by_torchrun():
        return int(os.environ["WORLD_SIZE"])
    return 1 if slurm.is_in_shell() else slurm.step_size()


@contextmanager
def processes_for(command: str, arguments: dict[str, Any]) -> Iterator[None]:
    """Do the block together, and take `devices` out of the arguments. A fault that all meet is told once."""
    devices = arguments.pop("devices", None)
    if devices is not None and not (devices.isdecimal() and int(devices) > 0):
        raise InputError(f"--devices is a number of processes, 1 or more, and {devices!r} is not")
    wanted, launched = int(devices or 1), _launched_size()
    if (
        command in SHARED_COMMANDS
        and wanted == launched == 1 < slurm.step_size()
        and "shard" not in arguments
    ):
        _leave_to_first_task()
    # Each shard stands alone, even where srun starts them together.
    if command not in SHARED_COMMANDS or (wanted == 1 and (launched == 1 or "shard" in arguments)):
        yield
        return
    if launched > 1 and wanted > 1:
        raise InputError("torchrun or Slurm has started the processes already: leave out --devices")
    device = arguments.get("device") or _configured_device(arguments.get("config"))
    if any(value in ("-", ["-"]) for key, value in arguments.items() if key not in ("out", "confidence")):
        raise InputError("several processes cannot share standard input: give a file")
    if ":" in device or device == "mps":
        raise InputError(f"several processes cannot share the device {device}: take cuda or cpu")

    import torch.distributed as distributed

    _join(wanted, device)
    failures = distributed.new_group(backend="gloo", timeout=PATIENCE_IN_FAILURE)
    try:
        yield
        team.gathered(None)
    except InputError as error:
        try:
            distributed.barrier(failures)
        except RuntimeError:  # The others have not failed, so this one must speak for itself.
            raise InputError(f"in process {team.rank}: {error.cause}", error.location) from error
        if team.rank == 0:
            raise
        # Lightning's launcher kills the first process when another fails, perhaps before it has spoken.
        sys.exit(0 if _OWN_LAUNCH in os.environ else 2)
    finally:
        team.rank, team.size, team.local_rank, team.group = 0, 1, 0, None
    distributed.destroy_process_group()


def _leave_to_first_task() -> None:
    if slurm.rank() > 0:  # A script under --pty runs in every task, and all would write the same output.
        sys.exit(0)
    say("Under srun --pty, this command works alone. To share the work, give --devices N, or use sbatch.")


def _configured_device(config: str | None) -> str:
    return (
        "auto"
        if config in (None, "demo")
        else str(read_config(expanded(config or ""))[0].get("device", "auto"))
    )


def _join(wanted: int, device: str) -> None:
    import torch
    import torch.distributed as distributed
    from lightning.fabric import Fabric
    from lightning.fabric.plugins.environments import LightningEnvironment
    from lightning.fabric.strategies import DDPStrategy

    from neuraltb.model.runtime.driver import driver_problem
    from neuraltb.training.quiet import quiet_lightning

    problem = None if device == "cpu" else driver_problem()
    if problem and device == "cuda":
        raise InputError(problem)
    cards = 0 if device == "cpu" or problem else torch.cuda.device_count()
    if (device == "cuda" or cards) and cards < wanted:
        raise InputError(f"there are {cards} CUDA devices here, and each process needs its own")
    if wanted > 1:
        os.environ[_OWN_LAUNCH], cluster = "1", LightningEnvironment()
        with quiet_lightning():
            strategy = DDPStrategy(cluster_environment=cluster, timeout=PATIENCE)
            Fabric(accelerator="cuda" if cards else "cpu", devices=wanted, strategy=strategy).launch()
        local_rank = cluster.local_rank()
    else:
        if _by_torchrun():
            rank, local_rank = int(os.environ["RANK"]), int(os.environ["LOCAL_RANK"])
            os.environ.setdefault("MASTER_PORT", str(slurm.FIRST_PORT))
        else:
            rank, local_rank, address, port = slurm.this_task()
            os.environ.update(MASTER_ADDR=address, MASTER_PORT=str(port))
        if 1 < cards <= local_rank:
            raise InputError(f"there are {cards} CUDA devices here, and each process needs its own")
        if cards:
            torch.cuda.set_device(local_rank % cards)
        with _telling_of_a_long_wait(rank):
            distributed.init_process_group(
                "nccl" if cards else "gloo", rank=rank, world_size=_launched_size(), timeout=PATIENCE
            )
    team.group = distributed.new_group(backend="gloo", timeout=PATIENCE)
    team.rank, team.size, team.local_rank = distributed.get_rank(), distributed.get_world_size(), local_rank


@contextmanager
def _telling_of_a_long_wait(rank: int) -> Iterator[None]:
    message = (
        f"Process {rank} of {_launched_size()} is still waiting for the others at "
        f"{os.environ['MASTER_ADDR']}:{os.environ['MASTER_PORT']}. Each must run this same command. "
        "To work alone, start one task."
    )
    timer = Timer(SECONDS_OF_SILENT_WAITING, say, [message])
    timer.start()
    try:
        yield
    finally:
        timer.cancel()
