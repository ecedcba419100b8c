"""Our part of the speed benchmark. Each measure gets a process of its own, and prints its figures as JSON."""

import json
import sys
import time
from collections.abc import Callable
from pathlib import Path

import torch
from peak import peak_mb

import neuraltb
from neuraltb import chart
from neuraltb.cli import main as command
from neuraltb.model.int8.layers import int8_twin
from neuraltb.model.network.batch import batches_by_length
from neuraltb.model.runtime.hardware import choose_hardware
from neuraltb.settings import HardwareSettings

DEVICE = torch.device("cuda" if torch.cuda.is_available() else "cpu")


def timed(work: Callable[[], object]) -> dict[str, float]:
    start, cpu_start = time.perf_counter(), time.process_time()
    work()
    if DEVICE.type == "cuda":
        torch.cuda.synchronize()
    return {"seconds": time.perf_counter() - start, "cpu_seconds": time.process_time() - cpu_start}


def parse(model: str, text: str, out: str, precision: str = "auto") -> dict[str, float]:
    parser = neuraltb.load(model, precision=precision)
    parser.parse([["Warm", "up", "."]])
    return timed(lambda: neuraltb.parse(text, model=parser).write(out))


def convert(model: str, source: str, out: str) -> dict[str, float]:
    parser = neuraltb.load(model)
    neuraltb.convert(neuraltb.read(source)[:2], model=parser, method="learned")
    return timed(lambda: neuraltb.convert(source, model=parser, method="learned").write(out))


def whole(*arguments: str) -> dict[str, float]:
    """A command, with the loading of its model."""
    return timed(lambda: command(arguments) and sys.exit(1))


def encode(model: str, text: str, precision: str) -> dict[str, float]:
    """Tokenise and encode, in the parser's own batches, and nothing else."""
    network = neuraltb.load(model).network
    native = choose_hardware(HardwareSettings())
    transformer, subwords = network.encoder.transformer, network.encoder.subwords
    if precision == "torch's int8":
        transformer = torch.ao.quantization.quantize_dynamic(transformer, {torch.nn.Linear})
    elif precision == "our int8":
        transformer = int8_twin(network).encoder.transformer
    elif precision != "fp32":
        transformer = transformer.to(torch.bfloat16 if precision == "bf16" else torch.float16)

    @torch.inference_mode()
    def work(sentences: list[list[str]]) -> None:
        sizes = [sum(len(subwords.split(word)) for word in words) for words in sentences]
        for numbers in batches_by_length(sizes, native.parsing_tokens):
            batch = subwords.batch([sentences[number] for number in numbers])
            transformer(input_ids=batch.ids.to(DEVICE), attention_mask=batch.attended.to(DEVICE).long())

    work([["Warm", "up", "."]])
    return timed(lambda: work([line.split() for line in Path(text).read_text(encoding="utf-8").splitlines()]))


def decode(batches: str, k: str) -> dict[str, float]:
    """`batches` is a JSON file of the sentence lengths in each batch."""

    def find(scores: torch.Tensor, lengths: list[int]) -> object:
        if k == "1":
            return chart.best_tree(scores, lengths).nonzero()[:, 0].tolist()
        return chart.k_best(scores[:, None], lengths, int(k))

    def scored(lengths: list[int]) -> tuple[torch.Tensor, list[int]]:
        return torch.randn(sum(map(chart.span_count, lengths)), device=DEVICE), lengths

    find(*scored([5]))
    given = [scored(lengths) for lengths in json.loads(Path(batches).read_text())]
    return timed(lambda: [find(*each) for each in given])


def train(target: str, dev: str, encoder: str, epochs: str, out: str) -> dict[str, float]:
    import neuraltb.training.fit  # Before the clock starts, as SuPar's imports are

    return timed(lambda: neuraltb.train(target, dev=dev, encoder=encoder, epochs=int(epochs)).save(out))


if __name__ == "__main__":
    figures = globals()[sys.argv[1]](*sys.argv[2:])
    print(json.dumps(figures | {"peak_mb": peak_mb()}))
