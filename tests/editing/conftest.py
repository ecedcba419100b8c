from contextlib import ExitStack

import pytest

import neuraltb
from neuraltb.editing.job import opened
from neuraltb.settings import HardwareSettings, Options, ReadingSettings
from tests.tiny import SOURCE, TARGET


@pytest.fixture(scope="session")
def files(model, tmp_path_factory):
    """A source and its conversion, with their confidence."""
    folder = tmp_path_factory.mktemp("editing")
    SOURCE[:30].write(folder / "source.conllu")
    trees = neuraltb.convert(folder / "source.conllu", model=model)
    trees.write(folder / "converted.mrg")
    trees.write_confidence(folder / "confidence.jsonl")
    return folder


@pytest.fixture
def out(tmp_path):
    return tmp_path / "fixed"


@pytest.fixture
def start(files, model, out):
    """Gives a new session on `out`, after ending the one before."""
    with ExitStack() as stack:

        def begin(
            source=files / "source.conllu", converted=files / "converted.mrg", model=model, target=TARGET
        ):
            stack.close()
            options = Options({}, [HardwareSettings, ReadingSettings])
            return stack.enter_context(opened(source, converted, model, out, None, options, target))

        yield begin
