from pathlib import Path

import pytest
import yaml
from hypothesis import given
from hypothesis import strategies as st

from neuraltb import InputError
from neuraltb.settings import ALL_PARTS, Options, TrainingData, TrainingSettings


def gather(folder, text, encoding="utf-8", **given):
    (folder / "c.yaml").write_bytes(text.encode(encoding))
    return Options.gather(folder / "c.yaml", given, ALL_PARTS)


def test_flags_override_the_file(tmp_path):
    settings = gather(tmp_path, "epochs: 3\nseed: 4\nlearning-rate: 1e-3\ndev:\n", seed="9")[TrainingSettings]
    assert (settings.epochs, settings.seed, settings.learning_rate) == (3, 9, 0.001)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_a_config_as_windows_saves_it(tmp_path, encoding):
    text = "# réglages préférés pour le modèle\r\ntarget: données\r\nepochs: 2"
    assert gather(tmp_path, text, encoding)[TrainingData].target == str(tmp_path / "données")


def test_paths_start_from_the_data_folder_else_the_configs_else_here(tmp_path, monkeypatch):
    for name in ("corpus", "other", "here"):
        (tmp_path / name).mkdir()
    (tmp_path / "here/near.mrg").touch()
    monkeypatch.chdir(tmp_path / "here")
    text = "data: corpus\ntarget: t\ndev: near.mrg\nextra: ['a:0.5', {b: 2}, c]"
    data = gather(tmp_path, text)[TrainingData]
    assert (data.target, data.dev) == (str(tmp_path / "corpus/t"), "near.mrg")
    assert [(Path(path).name, weight) for path, weight in data.extra] == [("a", 0.5), ("b", 2), ("c", 1)]
    assert gather(tmp_path, text, data="../other")[TrainingData].target == "../other/t"


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("epoch: 3", "unknown setting 'epoch': did you mean 'epochs'?"),
        ("epochs: many", "epochs cannot be 'many'"),
        ("epochs: 0", "epochs cannot be 0"),
        ("epochs: yes", "epochs cannot be True"),
        ("seed: 2", "seed is already set on line 1"),
        ("method: magic", "'auto', 'direct'"),
        ("target: [a, b]", "target takes one path"),
        ("extra: {a: -1}", "a weight is a number, 0 or more"),
        ("data: nowhere", "there is no data folder"),
        ("\tepochs: 3", "not valid YAML"),
        ("encoder: !!python/name:os.getcwd", "not valid YAML"),
        ("encoder: 2024-13-45", "cannot read the value of encoder"),
    ],
)
def test_a_fault_is_named_with_its_line(tmp_path, line, message):
    with pytest.raises(InputError) as refusal:
        gather(tmp_path, f"seed: 1\n{line}\n")
    assert str(refusal.value).startswith(f"{tmp_path / 'c.yaml'}:2: ") and message in str(refusal.value)


KEYS = st.sampled_from([key for part in ALL_PARTS for key in part.model_fields])
VALUES = st.recursive(
    st.none() | st.booleans() | st.integers() | st.floats() | st.text(),
    lambda inner: st.lists(inner) | st.dictionaries(st.text(), inner),
    max_leaves=3,
)


@given(st.text() | st.dictionaries(KEYS, VALUES, max_size=3).map(yaml.safe_dump))
def test_any_text_gives_settings_or_an_error_that_names_the_file(tmp_path, text):
    try:
        gather(tmp_path, text)
    except InputError as error:
        assert error.location.file == str(tmp_path / "c.yaml")
