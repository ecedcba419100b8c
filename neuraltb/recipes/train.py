"""From a user's treebanks and settings to a model."""

from dataclasses import dataclass
from pathlib import Path

from neuraltb.console import say
from neuraltb.conversion.methods import Conversion, prepare
from neuraltb.model.hardware import choose_hardware
from neuraltb.model.parser import Parser
from neuraltb.model.scheme import Scheme
from neuraltb.recipes.corpora import Corpora
from neuraltb.recipes.round_trip import with_converter
from neuraltb.recipes.stages import Stages
from neuraltb.settings import ConversionSettings, HardwareSettings, ModelSettings, Options, TrainingSettings
from neuraltb.training.fit import Job

FEWEST_TO_LEARN_FROM = 50


@dataclass(frozen=True)
class Training:
    corpora: Corpora
    options: Options
    job: Job
    """The training of the plain parser, from which the others are derived."""
    stages: Stages

    @classmethod
    def plan(cls, corpora: Corpora, options: Options, checkpoints: Path | None) -> "Training":
        hardware, model = choose_hardware(options[HardwareSettings]), options[ModelSettings]
        stages, note = Stages(checkpoints, hardware), ""
        if model.encoder == "auto":
            model = model.model_copy(update={"encoder": hardware.default_encoder})
            note = f" (the default on {hardware.device.type}; see --encoder)"
        say(f"Running on {hardware}, with encoder {model.encoder}{note}.")
        target, dev = ([e._replace(source=None) for e in part] for part in (corpora.target, corpora.dev))
        scheme = Scheme.of([example.gold for example in target if example.gold])
        job = Job("parser", target + corpora.extra, dev, scheme, model, options[TrainingSettings])
        return cls(corpora, options, job, stages)

    def model(self, with_source: bool = True) -> Parser:
        """A parser, which also reads source trees if there is a source or there are pairs."""
        parser = self.stages.fit(self.job)
        if with_source and (self.corpora.source or self.corpora.pairs):
            return with_converter(parser, self.job, self.corpora, self.stages)
        return parser

    def for_conversion(self) -> tuple[Parser, Conversion]:
        """Train no more than the method of conversion needs."""
        assert self.corpora.source is not None
        conversion = prepare(self.corpora.source, self.options[ConversionSettings], self.job.scheme)
        if self.corpora.pairs and not conversion.may_learn:
            say(f"Only the learned method uses paired sentences, and the method is {conversion.method}.")
        if (
            conversion.method == "auto"
            and len(self.corpora.source) + len(self.corpora.pairs) < FEWEST_TO_LEARN_FROM
        ):
            say("There are too few source trees to learn their scheme from.")
            return self.model(with_source=False), conversion
        return self.model(with_source=conversion.may_learn), conversion
