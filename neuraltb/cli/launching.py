"""Joining the other processes of a job: those of torchrun or Slurm, or ones that Lightning starts."""

import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import timedelta
from typing import Any

from neuraltb import team
from neuraltb.errors import InputError
from neuraltb.files import expanded
from neuraltb.settings.config import read_config

SHARED_COMMANDS = ("run", "convert", "train", "parse")
PATIENCE = timedelta(hours=6)  # The others wait while the first process writes a model or a report.
PATIENCE_IN_FAILURE = timedelta(seconds=30)
_OWN_LAUNCH = "NEURALTB_LAUNCHED"


def _by_torchrun() -> bool:
    return {"RANK", "LOCAL_RANK", "WORLD_SIZE", "MASTER_ADDR"} <= os.environ.keys()


def _launched_size() -> int:
    if _by_torchrun():
        return int(os.environ["WORLD_SIZE"])
    return int(os.environ.get("SLURM_STEP_NUM_TASKS", 1))  # Only srun sets it, not a batch script by itself.


@contextmanager
def processes_for(command: str, arguments: dict[str, Any]) -> Iterator[None]:
    """Do the block together, and take `devices` out of the arguments. A fault that all meet is told once."""
    devices = arguments.pop("devices", None)
    if devices is not None and not (devices.isdecimal() and int(devices) > 0):
        raise InputError(f"--devices is a number of processes, 1 or more, and {devices!r} is not")
    wanted, launched = int(devices or 1), _launched_size()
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
    from lightning.fabric.plugins import environments
    from lightning.fabric.strategies import DDPStrategy

    from neuraltb.training.quiet import quiet_lightning

    cards = 0 if device == "cpu" else torch.cuda.device_count()
    if (device == "cuda" or cards) and cards < wanted:
        raise InputError(f"there are {cards} CUDA devices here, and each process needs its own")
    cluster: environments.ClusterEnvironment
    if wanted > 1:
        os.environ[_OWN_LAUNCH], cluster = "1", environments.LightningEnvironment()
        with quiet_lightning():
            strategy = DDPStrategy(cluster_environment=cluster, timeout=PATIENCE)
            Fabric(accelerator="cuda" if cards else "cpu", devices=wanted, strategy=strategy).launch()
    else:
        with quiet_lightning():
            cluster = (
                environments.TorchElasticEnvironment()
                if _by_torchrun()
                else environments.SLURMEnvironment(False)
            )
            os.environ.update(MASTER_ADDR=cluster.main_address, MASTER_PORT=str(cluster.main_port))
        if 1 < cards <= cluster.local_rank():
            raise InputError(f"there are {cards} CUDA devices here, and each process needs its own")
        if cards:
            torch.cuda.set_device(cluster.local_rank() % cards)
        distributed.init_process_group(
            "nccl" if cards else "gloo",
            rank=cluster.global_rank(),
            world_size=_launched_size(),
            timeout=PATIENCE,
        )
    team.group = distributed.new_group(backend="gloo", timeout=PATIENCE)
    team.rank, team.size, team.local_rank = (
        distributed.get_rank(),
        distributed.get_world_size(),
        cluster.local_rank(),
    )
