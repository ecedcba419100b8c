"""Convert, retrain and convert again while development F1 rises (Niu, Wang and Wu, 2009, Table 1)."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

from neuraltb import schedule
from neuraltb.console import say
from neuraltb.conversion.methods import Conversion, Converted
from neuraltb.model.converter import Converter
from neuraltb.model.example import Example
from neuraltb.model.parser import Parser
from neuraltb.recipes.fingerprints import conversion_inputs, digest
from neuraltb.recipes.stages import Stages
from neuraltb.recipes.trust import trusted
from neuraltb.recipes.weighting import dev_f1, reweighted
from neuraltb.settings import RetrainingSettings
from neuraltb.training.fit import Job
from neuraltb.treebank import Sentence, Text, text_key

FIRST_WEIGHT = 0.5
LIGHTEST, HEAVIEST = 0.1, 1.0  # Bounds on a chosen weight, once a whole training depends on it.
# Each iteration goes on from the best parser.
FIRST_EPOCH_SCALE, LATER_EPOCH_SCALE, LATER_LR_SCALE = 0.85, 0.35, 0.5


def iteration_name(number: int) -> str:
    return "convert and retrain" if number == 1 else f"convert and retrain, iteration {number}"


class Source(NamedTuple):
    """A treebank to convert, with the converter that reads its scheme, if one was trained."""

    name: str
    conversion: Conversion
    converter: Converter | None


class Outcome(NamedTuple):
    parser: Parser
    """The best on the development trees, which may be the baseline."""
    kept: int
    """The iteration that made it, or 0."""
    converted: list[Converted]
    """Each source, as that iteration or else the first converted it."""
    iterations: list[dict[str, Any]]
    dev_f1: float
    baseline_dev_f1: float


@dataclass(frozen=True)
class Loop:
    job: Job
    """The baseline's training."""
    stages: Stages
    settings: RetrainingSettings
    sources: Sequence[Source]
    raw: Sequence[Sentence | Text]
    held_out: frozenset[object]

    def run(self, baseline: Parser) -> Outcome:
        best_f1 = dev_f1(baseline, self.job.dev)
        best = Outcome(baseline, 0, [], [], best_f1, best_f1)
        for number in range(1, self.settings.iterations + 1):
            schedule.begin(iteration_name(number))
            converted = [self._convert(source, best.parser, number) for source in self.sources]
            corpora = {
                source.name: self._examples(each, source)
                for source, each in zip(self.sources, converted, strict=True)
            }
            # Raw text waits for the retrained parser: the baseline's own parses teach little.
            raw_waits = bool(self.raw and self.sources) and number == 1 < self.settings.iterations
            if self.raw and not raw_waits:
                corpora["raw text"] = self._parse_raw(best.parser, number)
            parser = self._retrain(best.parser, {k: v for k, v in corpora.items() if v}, number)
            f1 = dev_f1(parser, self.job.dev)
            measure = self.job.scheme.measure
            say(f"Iteration {number}: dev {measure} {f1:.2f}, where the best so far was {best_f1:.2f}.")
            trees = {name: len(examples) for name, examples in corpora.items()}
            record = {"dev_f1": f1, "trees": trees, "weights": parser.record["weights"]}
            record["history"] = parser.record["training"]["history"]
            best = best._replace(converted=best.converted or converted, iterations=[*best.iterations, record])
            if f1 > best_f1:
                best = best._replace(parser=parser, kept=number, converted=converted, dev_f1=f1)
            if f1 <= best_f1 and not raw_waits:
                break
            best_f1 = max(f1, best_f1)
        if not best.kept:
            say("Retraining did not help on the development trees, so the baseline is kept.")
        return best

    def _convert(self, source: Source, parser: Parser, number: int) -> Converted:
        # The parser learns from these trees, so they keep their function tags.
        settings = source.conversion.settings.model_copy(update={"function_tags": True})
        conversion = replace(source.conversion, settings=settings)
        reader = replace(parser, converter=source.converter)
        name = f"{source.name} converted {number}"
        return conversion.converted(
            reader,
            lambda method, make: self.stages.trees(name, conversion_inputs(conversion, method, reader), make),
        )

    def _examples(self, converted: Converted, source: Source) -> list[Example]:
        trees, originals = converted.trees, source.conversion.sentences
        kept = [at for at, tree in enumerate(trees) if text_key(tree.words) not in self.held_out]
        return trusted([trees[at] for at in kept], [originals[at] for at in kept], self.settings)

    def _parse_raw(self, parser: Parser, number: int) -> list[Example]:
        words = [sentence.words for sentence in self.raw]
        trees = self.stages.trees(
            f"raw text parsed {number}", [parser.record["fingerprint"], *words], lambda: parser.parse(words)
        )
        return trusted(trees, [None] * len(trees), self.settings)

    def _retrain(self, start: Parser, corpora: Mapping[str, Sequence[Example]], number: int) -> Parser:
        known, fixed = start.record.get("weights", {}), self.settings.converted_weight
        weights = {
            name: fixed or min(max(known.get(name, FIRST_WEIGHT), LIGHTEST), HEAVIEST) for name in corpora
        }
        added = [e._replace(weight=e.weight * weights[name]) for name in corpora for e in corpora[name]]
        epoch_scale, lr_scale = (LATER_EPOCH_SCALE, LATER_LR_SCALE) if known else (FIRST_EPOCH_SCALE, 1.0)
        name, train = f"retrained parser {number}", [*self.job.train, *added]
        parser = self.stages.fit(
            replace(self.job, name=name, train=train, start=start, epoch_scale=epoch_scale, lr_scale=lr_scale)
        )
        if fixed or not corpora:
            return replace(parser, record=parser.record | {"weights": weights})
        mark = digest([parser.record["fingerprint"], [(name, len(corpora[name])) for name in corpora]])
        return self.stages.model(
            f"reweighted parser {number}", mark, lambda _: reweighted(parser, self.job, corpora, weights)
        )
