"""A DataLoader whose workers also start from a script with no `__main__` guard."""

import sys
from types import ModuleType
from typing import Any, TypeVar

from torch.utils.data import DataLoader

Item = TypeVar("Item")


class ScriptSafeLoader(DataLoader[Item]):
    """Under `spawn` and `forkserver`, each worker first runs the user's script, which would train again.

    Python does that in case the dataset's classes are defined there. Ours never are, so the script is hidden
    while the workers start.
    """

    def __iter__(self) -> Any:
        if not self.num_workers:
            return super().__iter__()
        script = sys.modules["__main__"]
        sys.modules["__main__"] = ModuleType("__main__")
        try:
            return super().__iter__()
        finally:
            sys.modules["__main__"] = script
