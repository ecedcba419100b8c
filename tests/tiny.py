"""Small things to test with: the shipped sample, quick settings, and encoders that need no download."""

from pathlib import Path

import neuraltb
from neuraltb.treebank import read

SAMPLE = Path(neuraltb.__file__).parent / "sample"
TARGET, DEV, TEST = (read(SAMPLE / f"{name}.mrg") for name in ("target", "dev", "test"))
SOURCE, PAIRED = read(SAMPLE / "source.conllu"), read(SAMPLE / "paired.conllu")
CPU = {"device": "cpu", "precision": "fp32"}
QUICK = {"encoder": "none", "width": 16, "layers": 1, "epochs": 1, **CPU}


def flags(settings):
    return [f"--{key.replace('_', '-')}={value}" for key, value in settings.items()]


def tree(text):
    from neuraltb.treebank.reading import read_string

    [result] = read_string(text, "test")
    return result


def make_encoder(folder, family="bert", positions=34):
    """Save an untrained encoder whose subwords are single letters, so that sentences pass its limit."""
    import torch
    import transformers
    from tokenizers import Tokenizer, models, normalizers, pre_tokenizers, processors

    letters = "abcdefghijklmnopqrstuvwxyz.,"
    pieces = ["[CLS]", "[PAD]", "[SEP]", "[UNK]", *letters, *(f"##{letter}" for letter in letters)]
    tokenizer = Tokenizer(models.WordPiece({piece: at for at, piece in enumerate(pieces)}, unk_token="[UNK]"))
    tokenizer.normalizer, tokenizer.pre_tokenizer = (
        normalizers.BertNormalizer(),
        pre_tokenizers.BertPreTokenizer(),
    )
    if family != "gpt2":
        tokenizer.post_processor = processors.BertProcessing(("[SEP]", 2), ("[CLS]", 0))
    wrapper = transformers.PreTrainedTokenizerFast(
        tokenizer_object=tokenizer, unk_token="[UNK]", pad_token="[PAD]"
    )
    wrapper.save_pretrained(folder)
    shape = {"hidden_size": 16, "num_hidden_layers": 2, "num_attention_heads": 2, "vocab_size": len(pieces)}
    shape |= {"d_ff": 16, "d_kv": 8} if family == "t5" else {"max_position_embeddings": positions}
    shape |= (
        {"intermediate_size": 16, "hidden_dropout_prob": 0, "attention_probs_dropout_prob": 0}
        if "bert" in family
        else {}
    )
    torch.manual_seed(0)
    config = transformers.AutoConfig.for_model(family, pad_token_id=1, **shape)
    transformers.AutoModel.from_config(config).save_pretrained(folder)
    return str(folder)
