"""SuPar's part of the speed benchmark. It runs in SuPar's own environment, and prints its figures as JSON."""

import json
import os
import sys
import time
from pathlib import Path

os.environ["TORCH_FORCE_NO_WEIGHTS_ONLY_LOAD"] = "1"  # It loads only the model that `train` made.

import torch
from peak import peak_mb
from supar import CRFConstituencyParser
from supar.structs import ConstituencyCRF

# SuPar's recipe for BERT, with the smaller batches and higher rate that a small encoder and treebank need.
RECIPE = {
    **{"encoder": "bert", "feat": [], "n_bert_layers": 4, "mix_dropout": 0.0, "bert_pooling": "mean"},
    **{"encoder_dropout": 0.1, "n_span_mlp": 500, "n_label_mlp": 100, "mlp_dropout": 0.33, "mbr": True},
    **{"lr": 2e-4, "lr_rate": 10, "warmup": 0.1, "clip": 5.0, "batch_size": 500},
}


def train(folder: str, encoder: str, epochs: str) -> dict[str, float]:
    torch.manual_seed(1)
    files = {name: f"{folder}/{name}.mrg" for name in ("train", "dev", "test")}
    settings = RECIPE | files | {"path": f"{folder}/model", "bert": encoder, "build": True}
    settings["epochs"] = int(epochs)
    start, cpu_start, saves = time.perf_counter(), time.process_time(), []
    parser = CRFConstituencyParser.build(checkpoint=False, **settings)
    sys.modules["transformers"].AdamW = torch.optim.AdamW  # Only now: building replaces that lazy module.
    save = parser.save_checkpoint

    def at_each_new_best(path: str) -> None:
        saves.append({"seconds": time.perf_counter() - start, "cpu_seconds": time.process_time() - cpu_start})
        save(path)

    parser.save_checkpoint = at_each_new_best
    parser.train(checkpoint=False, **settings)
    return saves[-1] | {"epoch": parser.best_e}


def parse(folder: str, text: str, out: str) -> dict[str, float]:
    parser = CRFConstituencyParser.load(f"{folder}/model")
    parser.predict([["Warm", "up", "."]], verbose=False)
    start = time.perf_counter()
    sentences = [line.split() for line in Path(text).read_text(encoding="utf-8").splitlines()]
    parser.predict(sentences, pred=out, buckets=32, batch_size=1000, verbose=False)
    return {"seconds": time.perf_counter() - start}


def decode(batches: str, k: str) -> dict[str, float]:
    """`batches` is a JSON file of the sentence lengths in each batch."""
    device, seconds = "cuda" if torch.cuda.is_available() else "cpu", 0.0
    for lengths in json.loads(Path(batches).read_text()):
        scores = torch.randn(len(lengths), max(lengths) + 1, max(lengths) + 1, device=device)
        start = time.perf_counter()
        trees = ConstituencyCRF(scores, torch.tensor(lengths, device=device))
        assert len(trees.argmax if k == "1" else trees.topk(int(k))) == len(lengths)
        seconds += time.perf_counter() - start
    return {"seconds": seconds}


if __name__ == "__main__":
    figures = {"train": train, "parse": parse, "decode": decode}[sys.argv[1]](*sys.argv[2:])
    print(json.dumps(figures | {"peak_mb": peak_mb()}))
