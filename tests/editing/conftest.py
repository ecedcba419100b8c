from contextlib import ExitStack

import pytest

import neuraltb
from neuraltb.editing.job import opened
from neuraltb.settings import HardwareSettings, Options, ReadingSettings
from tests.tiny import SOURCE, TARGET


@pytest.fixture(scope="session")
def files(model, tmp_path_factory):
    """A source and its conversion."""
    folder = tmp_path_factory.mktemp("editing")
    SOURCE[:40].write(folder / "source.conllu")
    trees = neuraltb.convert(folder / "source.conllu", model=model)
    trees.write(folder / "converted.mrg")
    trees.write_confidence(folder / "confidence.jsonl")
    return folder


@pytest.fixture
def start(files, model, tmp_path):
    """Gives a new session on `fixed.mrg`, after ending the one before."""
    with ExitStack() as stack:

        def begin(source=files / "source.conllu", converted=files / "converted.mrg", model=model):
            stack.close()
            options = Options({}, [HardwareSettings, ReadingSettings])
            job = opened(source, converted, model, tmp_path / "fixed.mrg", None, options, TARGET)
            return stack.enter_context(job)

        yield begin
