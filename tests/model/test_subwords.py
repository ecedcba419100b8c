import pytest
import torch
from hypothesis import given
from hypothesis import strategies as st

import neuraltb
from neuraltb.model.network.encoder import download_encoder
from neuraltb.model.network.subwords import windows
from tests.tiny import DEV, QUICK, TARGET, make_encoder


@given(st.integers(1, 300), st.integers(1, 40))
def test_windows_keep_each_subword_once_and_with_context(length, size):
    found = windows(length, size)
    assert [at for window in found for at in range(window.keep_start, window.keep_end)] == list(range(length))
    for start, end, keep_start, keep_end in found:
        assert end - start == min(size, length)
        assert keep_start - start >= (size // 4 if start else 0)
        assert end - keep_end >= (size // 4 if end < length else 0)


def test_the_last_word_of_a_sentence_past_the_limit_is_read(encoder):
    reader = download_encoder(encoder, 8).eval()
    words = ["abc"] * 50
    batch = reader.subwords.batch([[*words, "x"], [*words, "y"]])
    assert batch.ids.shape[1] == 32
    assert batch.ids.flatten()[batch.kept].tolist()[:151] == [
        *reader.subwords.split("abc") * 50,
        *reader.subwords.split("x"),
    ]
    first, second = reader(batch, 102).split(51)
    assert torch.allclose(first[:20], second[:20], atol=1e-5)
    assert not torch.allclose(first[-1], second[-1], atol=1e-3)


def test_a_word_with_no_subword_is_read_as_unknown(encoder):
    subwords = download_encoder(encoder, 8).subwords
    assert subwords.split("\u00ad") == subwords.split("\u200b") == [subwords.unknown]


@pytest.mark.parametrize("family", ["roberta", "gpt2", "t5"])
def test_other_families_of_encoder_train_save_and_load(family, tmp_path):
    encoder = make_encoder(tmp_path / "encoder", family)
    parser = neuraltb.train(TARGET[:20], dev=DEV[:3], **QUICK | {"encoder": encoder})
    parser.save(tmp_path / "model")
    sentences = [["abcdefg"] * 30, ["a"]]
    assert neuraltb.load(tmp_path / "model", precision="fp32", device="cpu").parse(sentences) == parser.parse(
        sentences
    )


def test_a_real_encoder_from_the_hub():
    subwords = download_encoder("sentence-transformers/all-MiniLM-L6-v2", 8).subwords
    batch = subwords.batch([["-LRB-", "cats"] * 400])
    tokens = [subwords.tokenizer.id_to_token(number) for number in batch.ids[0].tolist()]
    assert tokens[:3] + tokens[-1:] == ["[CLS]", "(", "cats", "[SEP]"]
    assert len(batch.kept) == 800
