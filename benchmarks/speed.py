"""Time NeuralTB beside SuPar 1.1.4's CRF parser and the bare encoder, on craft/eval.

SuPar is installed in an environment of its own under --work. Trained models are kept there with their
training times; all else is timed anew, so leave the machine idle.
"""

import json
import os
import platform
import re
import subprocess
import sys
from argparse import Namespace
from collections.abc import Iterator
from functools import cached_property, partial
from itertools import count
from pathlib import Path
from typing import Any

import torch
from common import MINILM, argument_parser, craft_stage, remembered, small_model
from estimate import default_model

import neuraltb
from neuraltb.model.network.batch import batches_by_length
from neuraltb.model.runtime.hardware import choose_hardware
from neuraltb.settings import HardwareSettings
from neuraltb.treebank import category, text_key

HERE = Path(__file__).parent
Row = tuple[str, dict[str, float], str]
"""What was timed, its figures, and how they compare."""


class Benchmark:
    def __init__(self, given: Namespace) -> None:
        self.given, self.craft, self.folder = given, given.data / "craft", given.work / "speed"
        self.supar = self.folder / f"supar-{given.supar_epochs}"
        self.supar.mkdir(parents=True, exist_ok=True)
        self.text, self.dev_text = self._text("eval"), self._text("target-dev")

    def parsing(self) -> Iterator[Row]:
        model = craft_stage("parser", self.given.data, self.given.work)
        hardware = choose_hardware(HardwareSettings(device=self.given.device))
        precisions = {"fp32", hardware.precision} | (
            {"torch's int8", "our int8"} if hardware.widest_int8 > 0 else set()
        )
        bare = {name: self._call("our", "encode", model, self.text, name) for name in sorted(precisions)}
        yield "SuPar", self.supar_parsing, ""
        yield from ((f"the bare encoder in {name}", figures, "") for name, figures in bare.items())
        for precision in dict.fromkeys([hardware.precision, "auto"]):
            ours = self._scored("our", "parse", model, self.text, more=[precision])
            times = ", ".join(
                f"{ours['seconds'] / each['seconds']:.2f} × {name}" for name, each in bare.items()
            )
            yield (
                f"our parser, precision {precision}",
                ours,
                f"{self._speed(ours)}; the encoder's time: {times}",
            )

    def student(self) -> Iterator[Row]:
        converted = neuraltb.convert(self.craft / "source", model=self.converter)
        scored = {text_key(each.words) for each in neuraltb.read(self.craft / "eval")}
        extra = neuraltb.Treebank(tree for tree in converted if text_key(tree.words) not in scored)
        ours = self._scored(
            "our", "parse", small_model("student", self.given.data, self.given.work, extra=extra), self.text
        )
        yield "our student", ours, self._speed(ours)

    def conversion(self) -> Iterator[Row]:
        ours = self._scored("our", "convert", self.converter, self.craft / "eval")
        yield "learned conversion with no encoder", ours, self._speed(ours)

    def training(self) -> Iterator[Row]:
        """Whole trainings of more and more epochs, until one is as good as SuPar on the development trees."""
        theirs = self.supar_training
        goal = remembered(self.supar / "dev.json", partial(self._on_dev, "supar", self.supar))["f1"]
        yield f"training SuPar to its best epoch, {theirs['epoch']} (dev F1)", theirs | {"f1": goal}, ""
        for epochs in count(self.given.first_epochs):
            ours = remembered(self.folder / f"training-{epochs}.json", partial(self._our_training, epochs))
            share = f"{ours[self._clock] / theirs[self._clock]:.2f} of SuPar's time"
            yield f"our training, {epochs} epochs (dev F1)", ours, share
            if ours["f1"] >= goal:
                return

    def decoding(self) -> Iterator[Row]:
        lengths = [len(line.split()) for line in self.text.read_text(encoding="utf-8").splitlines()]
        batches = [[lengths[number] for number in batch] for batch in batches_by_length(lengths, 5000)]
        for name, sizes, k in (
            ("the best trees from given scores", batches, 1),
            ("the 50 best, 40 words", [[40] * 4], 50),
        ):
            (self.folder / "batches.json").write_text(json.dumps(sizes))
            theirs, ours = (
                self._call(side, "decode", self.folder / "batches.json", k) for side in ("supar", "our")
            )
            yield (
                name,
                ours,
                f"{theirs['seconds'] / ours['seconds']:.0f} × SuPar's speed ({theirs['seconds']:.2f} s)",
            )

    def scaling(self) -> Iterator[Row]:
        source, out = neuraltb.read(self.craft / "eval"), f"--out={self.folder / 'out.mrg'}"
        runs = []
        for times in (1, 10):
            neuraltb.Treebank([*source] * times).write(self.folder / "many.conllu")
            runs.append(
                self._call(
                    "our", "whole", "convert", self.folder / "many.conllu", f"--model={self.converter}", out
                )
            )
        ratios = (runs[1][key] / runs[0][key] for key in ("seconds", "peak_mb"))
        yield (
            "`convert`, ten times the input",
            runs[1],
            "{:.1f} × the time, {:.2f} × the memory".format(*ratios),
        )
        (self.folder / "long.txt").write_text(
            " ".join(self.text.read_text(encoding="utf-8").split()[:1000]), encoding="utf-8"
        )
        model = craft_stage("parser", self.given.data, self.given.work)
        yield (
            "one sentence of 1,000 words",
            self._call("our", "parse", model, self.folder / "long.txt", self.folder / "out.mrg"),
            "",
        )

    @cached_property
    def converter(self) -> Path:
        return default_model("craft", self.given.data, self.given.work)

    @cached_property
    def supar_training(self) -> dict[str, float]:
        # It scores a test set after each epoch. One tree keeps that out of its time.
        target, dev = (neuraltb.read(self.craft / name) for name in ("target", "target-dev"))
        for name, trees in {"train": target, "dev": dev, "test": dev[:1]}.items():
            neuraltb.Treebank(map(_as_supar_wants, trees)).write(self.supar / f"{name}.mrg")
        train = partial(self._call, "supar", "train", self.supar, MINILM, self.given.supar_epochs)
        return remembered(self.supar / "training.json", train)

    @cached_property
    def supar_parsing(self) -> dict[str, float]:
        assert self.supar_training
        return self._scored("supar", "parse", self.supar, self.text)

    @cached_property
    def supar_python(self) -> Path:
        folder = self.folder / "environment"
        if not (folder / "installed").exists():
            subprocess.run([sys.executable, "-m", "venv", folder], check=True)
            for packages in ([f"torch=={torch.__version__}"], ["supar==1.1.4", "transformers"]):
                subprocess.run([folder / "bin/pip", "install", "--quiet", *packages], check=True)
            (folder / "installed").touch()
        return folder / "bin/python"

    @property
    def _clock(self) -> str:
        """On one thread, CPU time is the same as the clock's, but lets a long training share the machine."""
        return "cpu_seconds" if (self.given.device, self.given.threads) == ("cpu", 1) else "seconds"

    def _our_training(self, epochs: int) -> dict[str, float]:
        model = self.folder / f"parser-{epochs}"
        figures = self._call(
            "our", "train", self.craft / "target", self.craft / "target-dev", MINILM, epochs, model
        )
        return figures | {"f1": self._on_dev("our", model)["f1"]}

    def _on_dev(self, side: str, model: Path) -> dict[str, float]:
        return self._scored(side, "parse", model, self.dev_text, gold="target-dev")

    def _speed(self, ours: dict[str, float]) -> str:
        return f"{self.supar_parsing['seconds'] / ours['seconds']:.1f} × SuPar's parsing speed"

    def _text(self, name: str) -> Path:
        """With round brackets by name, as SuPar learned them."""
        lines = (
            " ".join(each.words).replace("(", "-LRB-").replace(")", "-RRB-")
            for each in neuraltb.read(self.craft / name)
        )
        (self.folder / f"{name}.txt").write_text("\n".join(lines) + "\n", encoding="utf-8")
        return self.folder / f"{name}.txt"

    def _scored(self, *arguments: Any, gold: str = "eval-gold", more: Any = ()) -> dict[str, float]:
        out = self.folder / f"{arguments[0]}-{arguments[1]}.mrg"
        return self._call(*arguments, out, *more) | {"f1": neuraltb.evaluate(self.craft / gold, out).f1}

    def _call(self, side: str, *arguments: Any) -> dict[str, float]:
        python = self.supar_python if side == "supar" else sys.executable
        variables = {"OMP_NUM_THREADS": str(self.given.threads)}
        variables |= {"CUDA_VISIBLE_DEVICES": ""} if self.given.device == "cpu" else {}
        command = [python, HERE / f"timing/{side}_side.py", *map(str, arguments)]
        done = subprocess.run(command, env=os.environ | variables, capture_output=True, text=True)
        if done.returncode:
            sys.exit(done.stderr[-3000:])
        return json.loads(done.stdout.splitlines()[-1])


def _as_supar_wants(tree: neuraltb.Tree) -> neuraltb.Tree:
    brackets = tuple(each._replace(label=category(each.label)) for each in tree.brackets)
    return neuraltb.Tree(tree.words, tree.tags, brackets, root="TOP")


def _processor() -> str:
    about = Path("/proc/cpuinfo").read_text() if sys.platform == "linux" else ""
    name = re.search(r"model name\s*: (.*)", about)
    features = [
        each for each in ("avx2", "avx512f", "avx512_vnni", "avx512_bf16", "amx_int8") if each in about
    ]
    return f"{name[1] if name else platform.processor()} ({', '.join(features)})"


def main() -> None:
    parts = ["parsing", "student", "conversion", "training", "decoding", "scaling"]
    parser = argument_parser(__doc__)
    parser.add_argument("--only", nargs="+", choices=parts, default=parts)
    parser.add_argument("--device", choices=["cpu", "cuda"], default="cpu")
    parser.add_argument("--threads", type=int, default=1)
    parser.add_argument("--first-epochs", type=int, default=5, help="our shortest training (5)")
    parser.add_argument("--supar-epochs", type=int, default=10, help="1 is enough to time its parsing (10)")
    given = parser.parse_args()
    hardware = choose_hardware(HardwareSettings(device=given.device))
    print(f"{_processor()}; {hardware}; threads: {given.threads}\n")
    print("| | seconds | peak MB | F1 | ratio |\n| --- | --- | --- | --- | --- |")
    benchmark = Benchmark(given)
    for part in given.only:
        for name, figures, ratio in getattr(benchmark, part)():
            seconds = figures[benchmark._clock if part == "training" else "seconds"]
            f1 = f"{figures['f1']:.2f}" if "f1" in figures else ""
            print(f"| {name} | {seconds:.4g} | {figures['peak_mb']:,.0f} | {f1} | {ratio} |", flush=True)


if __name__ == "__main__":
    main()
