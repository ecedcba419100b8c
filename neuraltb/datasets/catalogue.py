"""The datasets, by name."""

from difflib import get_close_matches

from neuraltb.datasets.cgel import CGEL
from neuraltb.datasets.craft import CRAFT, CRAFT_BINARY
from neuraltb.datasets.dataset import Dataset
from neuraltb.datasets.icelandic import ICELANDIC, ICELANDIC_UD
from neuraltb.datasets.old_french import OLD_FRENCH
from neuraltb.errors import InputError

DATASETS = {each.name: each for each in (CGEL, CRAFT, CRAFT_BINARY, ICELANDIC, ICELANDIC_UD, OLD_FRENCH)}


def dataset_named(name: str) -> Dataset:
    if name.lower() in DATASETS:
        return DATASETS[name.lower()]
    guess = "".join(f" Did you mean {each}?" for each in get_close_matches(name.lower(), DATASETS, 1))
    raise InputError(f"there is no dataset {name!r}, only {', '.join(DATASETS)}.{guess}")


def listing() -> str:
    return "\n".join(
        f"{name:<14}{dataset.summary}"
        + "".join(f"\n{'':<16}{each.url} ({each.licence})" for each in dataset.repositories)
        for name, dataset in DATASETS.items()
    )
