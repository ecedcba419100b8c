"""This process's place among the tasks of `srun`, from the variables that Slurm sets.

Lightning's `SLURMEnvironment` refuses `srun -n 2`, and knows an interactive shell only by its job's name.
"""

import os
from typing import NamedTuple

FIRST_PORT, PORTS = 15_000, 15_000
STEPS_A_JOB = 10


class Task(NamedTuple):
    rank: int
    local_rank: int
    address: str
    """Of the first task's node, where all meet."""
    port: int


def step_size() -> int:
    """Only srun sets it, not a batch script by itself."""
    return int(os.environ.get("SLURM_STEP_NUM_TASKS", 1))


def is_in_shell() -> bool:
    """In `srun --pty bash`, only the first task gets the commands that are typed."""
    return "SLURM_PTY_PORT" in os.environ and os.environ.get("SLURM_TASK_PID") != str(os.getpid())


def rank() -> int:
    return int(os.environ.get("SLURM_PROCID", 0))


def this_task() -> Task:
    from lightning.fabric.plugins.environments import SLURMEnvironment

    nodes = os.environ.get("SLURM_STEP_NODELIST") or os.environ.get("SLURM_NODELIST", "127.0.0.1")
    # Jobs that share a node, and steps of one job that run at once, each need a port of their own.
    number = int(os.environ.get("SLURM_JOB_ID", 0)) * STEPS_A_JOB + int(os.environ.get("SLURM_STEP_ID", 0))
    return Task(
        rank(),
        int(os.environ.get("SLURM_LOCALID", 0)),
        os.environ.get("MASTER_ADDR") or SLURMEnvironment.resolve_root_node_address(nodes),
        int(os.environ.get("MASTER_PORT") or FIRST_PORT + number % PORTS),
    )
