"""The command that fetches public treebanks."""

import shlex
from collections.abc import Sequence

from neuraltb import api
from neuraltb.cli.outputs import print_result
from neuraltb.errors import InputError


def data(name: str | None = None, out: str | None = None, from_: Sequence[str] = ()) -> None:
    """List the public treebanks of the benchmarks, or fetch one."""
    from neuraltb.datasets.catalogue import dataset_named, listing

    if name is None:
        if out is not None or from_:
            raise InputError("say which dataset: `neuraltb data` alone lists them")
        print_result(f"{listing()}\n\nTo fetch one: neuraltb data NAME --out FOLDER")
        return
    example = dataset_named(name).example
    if out is None:
        raise InputError(f"say where it goes: --out FOLDER makes FOLDER/{name}/")
    folder = api.data(name, out, from_=from_)
    print_result(f"Next, try:\n  neuraltb {example.replace('{}', shlex.quote(str(folder)))}")
