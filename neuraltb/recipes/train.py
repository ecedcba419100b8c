"""From a user's treebanks and settings to a model."""

from dataclasses import dataclass, replace
from pathlib import Path

from neuraltb import schedule, team
from neuraltb.console import say
from neuraltb.conversion.familiarity import FEWEST_TO_LEARN_FROM
from neuraltb.conversion.methods import Conversion, prepare
from neuraltb.model.example import Example
from neuraltb.model.parser import Parser
from neuraltb.model.runtime.hardware import choose_hardware
from neuraltb.model.scheme import Scheme
from neuraltb.recipes import forecast
from neuraltb.recipes.corpora import Corpora
from neuraltb.recipes.round_trip import with_converter
from neuraltb.recipes.stages import Stages
from neuraltb.settings import HardwareSettings, LoggingSettings, ModelSettings, Options, TrainingSettings
from neuraltb.training.fit import Job
from neuraltb.training.loggers import check_loggers
from neuraltb.treebank import Sentence, Treebank


@dataclass(frozen=True)
class Training:
    corpora: Corpora
    options: Options
    job: Job
    """The training of the plain parser, from which the others are derived."""
    stages: Stages

    @classmethod
    def plan(
        cls, corpora: Corpora, options: Options, checkpoints: Path | None, log_dir: Path | None = None
    ) -> "Training":
        """`log_dir` is where loggers write unless the settings say."""
        hardware, model = choose_hardware(options[HardwareSettings]), options[ModelSettings]
        logging = options[LoggingSettings]
        if logging.log_dir is None:
            logging = logging.model_copy(update={"log_dir": log_dir})
        team.by_leader(lambda: check_loggers(logging))
        stages, note = Stages(checkpoints, hardware), ""
        if model.encoder == "auto":
            model = model.model_copy(update={"encoder": hardware.default_encoder})
            note = f" (the default on {hardware.device.type}; see --encoder)"
        say(f"Running on {hardware}, with encoder {model.encoder}{note}.")
        target, dev = map(_unpaired, (corpora.target, corpora.dev))
        scheme = Scheme.of([example.gold for example in target if example.gold])
        job = Job(
            "parser", target + corpora.extra, dev, scheme, model, options[TrainingSettings], logging=logging
        )
        return cls(corpora, options, job, stages)

    def of_source(self, number: int, source: Treebank[Sentence]) -> "Training":
        """The same training with a further source, in a scheme of its own, and so without the pairs."""
        target, dev = map(_unpaired, (self.corpora.target, self.corpora.dev))
        corpora = replace(self.corpora, target=target, dev=dev, source=source)
        return replace(self, corpora=corpora, stages=replace(self.stages, suffix=f" for source {number}"))

    def model(self) -> Parser:
        """A parser, which also reads source trees if there is a source or there are pairs."""
        learns = bool(self.corpora.source or self.corpora.pairs)
        with schedule.following(
            [forecast.parser_stage(self.job), *([self._converter_stage()] if learns else [])]
        ):
            return self._with_converter(self.parser()) if learns else self.parser()

    def parser(self) -> Parser:
        schedule.begin(forecast.PARSER)
        parser = self.stages.fit(self.job)
        return replace(parser, record=parser.record | {"data": self.corpora.sizes})

    def conversion(self, sentences: Treebank[Sentence]) -> Conversion:
        conversion = prepare(sentences, self.options, self.job.scheme)
        if self.corpora.pairs and not conversion.may_learn:
            say(f"Only the learned method uses paired sentences, and the method is {conversion.method}.")
        return conversion

    def reader(self, parser: Parser, conversion: Conversion) -> Parser:
        """Teach `parser` to read source trees, if `conversion` can use that."""
        if self._has_too_few(conversion):
            say("There are too few source trees to learn their scheme from.")
        return self._with_converter(parser) if self.reader_stages(conversion) else parser

    def reader_stages(self, conversion: Conversion) -> list[schedule.Stage]:
        """What `reader` will do."""
        return [self._converter_stage()] if conversion.may_learn and not self._has_too_few(conversion) else []

    def _has_too_few(self, conversion: Conversion) -> bool:
        trees = len(self.corpora.source or ()) + len(self.corpora.pairs)
        return conversion.method == "auto" and trees < FEWEST_TO_LEARN_FROM

    def _converter_stage(self) -> schedule.Stage:
        return forecast.converter_stage(self.job, self.corpora, self.stages.suffix)

    def _with_converter(self, parser: Parser) -> Parser:
        schedule.begin(forecast.CONVERTER + self.stages.suffix)
        return with_converter(parser, self.job, self.corpora, self.stages)


def _unpaired(examples: list[Example]) -> list[Example]:
    return [example._replace(source=None) for example in examples]
