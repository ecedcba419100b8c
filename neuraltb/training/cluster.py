"""What our Trainers are told of the processes, which have met before any training starts."""

import os
from typing import Any

from lightning.pytorch.plugins.environments import LightningEnvironment
from lightning.pytorch.strategies import DDPStrategy

from neuraltb import team


class TeamEnvironment(LightningEnvironment):
    """Each process counts as a node with one device, however it was launched.

    That also keeps out Slurm's handlers, which would write pickles and requeue the job.
    """

    @property
    def creates_processes_externally(self) -> bool:
        return True

    @property
    def main_port(self) -> int:
        return int(os.environ["MASTER_PORT"])

    def local_rank(self) -> int:
        return 0

    def node_rank(self) -> int:
        return team.rank

    def teardown(self) -> None:
        """The team outlives each training."""


def strategy() -> Any:
    return DDPStrategy(broadcast_buffers=False) if team.size > 1 else "auto"  # No buffer changes in training.
