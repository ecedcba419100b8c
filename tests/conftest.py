from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings
from hypothesis.internal.conjecture import providers

settings.register_profile(
    "quick", derandomize=True, deadline=None, max_examples=60, suppress_health_check=list(HealthCheck)
)
settings.load_profile("quick")
# Hypothesis also draws the constants of whatever modules are loaded, so test order would matter.
if hasattr(providers, "_get_local_constants"):
    providers._get_local_constants = providers.Constants


def pytest_runtest_setup(item):
    if marker := item.get_closest_marker("cuda"):
        import torch

        if torch.cuda.device_count() < (cards := marker.kwargs.get("cards", 1)):
            pytest.skip(f"it needs {cards} CUDA device(s)")


@pytest.fixture(scope="session")
def data():
    """The public benchmark treebanks, which are no part of the repository."""
    folder = Path(__file__).parents[2] / "shared" / "data"
    if not folder.is_dir():
        pytest.skip("the benchmark treebanks are not beside this checkout")
    return folder


@pytest.fixture(scope="session")
def model():
    """A model that parses and converts the sample fairly well."""
    import neuraltb
    from tests.tiny import DEV, PAIRED, QUICK, SOURCE, TARGET

    better = QUICK | {"width": 64, "epochs": 14, "learning_rate": 0.006, "rounds": 1}
    return neuraltb.train(TARGET, dev=DEV, source=SOURCE, paired=PAIRED[:30], **better)


@pytest.fixture(scope="session")
def model_folder(model, tmp_path_factory):
    folder = tmp_path_factory.mktemp("models") / "model"
    model.save(folder)
    return folder


@pytest.fixture(scope="session")
def encoder(tmp_path_factory):
    from tests.tiny import make_encoder

    return make_encoder(tmp_path_factory.mktemp("encoder"))


@pytest.fixture(scope="session")
def arc_model():
    """A model whose target is the sample's dependencies, and whose source is its brackets."""
    import neuraltb
    from tests.tiny import PAIRED, QUICK, TARGET

    better = QUICK | {"width": 32, "epochs": 12, "learning_rate": 0.01}
    return neuraltb.train(PAIRED[10:], paired=TARGET, **better)
