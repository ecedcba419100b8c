"""From a user's treebanks and settings to a model."""

from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from neuraltb import schedule, team
from neuraltb.arcs.finisher import ArcFinisher
from neuraltb.console import say
from neuraltb.conversion.familiarity import FEWEST_TO_LEARN_FROM
from neuraltb.conversion.methods import Conversion, prepare
from neuraltb.model.example import Example, truths
from neuraltb.model.parser import Parser
from neuraltb.model.runtime.hardware import choose_hardware
from neuraltb.model.scheme import Scheme
from neuraltb.recipes import forecast
from neuraltb.recipes.arc_round_trip import with_arc_converter
from neuraltb.recipes.corpora import Corpora
from neuraltb.recipes.round_trip import with_converter
from neuraltb.recipes.stages import Stages
from neuraltb.sampling import evenly_spaced
from neuraltb.settings import (
    ConversionSettings,
    HardwareSettings,
    LoggingSettings,
    ModelSettings,
    Options,
    TrainingSettings,
)
from neuraltb.training.fit import Job
from neuraltb.training.loggers import check_loggers
from neuraltb.treebank import Sentence, Treebank
from neuraltb.whole.finisher import Finisher

FINISHER_SOURCE_SENTENCES = 2000  # Enough to show how the source splits its words
LIGHT_SHAPE = {"width": 64, "layers": 1, "dropout": 0.15}
LIGHT_EPOCH_SCALE, QUICK_EPOCH_SCALE, LIGHT_LR_SCALE = 0.25, 0.1, 4.0
_ONLY_CONVERTS = "Its parser is a small one: to parse, use `train`."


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
        if model.encoder == "auto":
            model = model.model_copy(update={"encoder": hardware.default_encoder})
        target, dev = map(_unpaired, (corpora.target, corpora.dev))
        # A dependency converter has the parser's labels, and also learns from the development trees.
        scheme = Scheme.of(truths(target + dev if corpora.has_dependencies else target))
        job = Job(
            "parser", target + corpora.extra, dev, scheme, model, options[TrainingSettings], logging=logging
        )
        training = cls(corpora, options, job, Stages(checkpoints, hardware))
        return training.lightened() if job.training.quick else training

    def lightened(self) -> "Training":
        """The same with a small parser that reads little: enough to start a round trip, and to check one."""
        given = self.options[ModelSettings]
        shape = {key: value for key, value in LIGHT_SHAPE.items() if key not in given.model_fields_set}
        encoder = "none" if given.encoder == "auto" else given.encoder
        job = replace(
            self.job,
            model=given.model_copy(update=shape | {"encoder": encoder}),
            epoch_scale=QUICK_EPOCH_SCALE if self.job.training.quick else LIGHT_EPOCH_SCALE,
            lr_scale=LIGHT_LR_SCALE if encoder == "none" else 1.0,
        )
        return replace(self, job=job)

    def for_conversion(self, conversion: Conversion, folder: Path | None) -> tuple[Parser, str, str]:
        """Train only what `conversion` needs, and save it in `folder`. Gives the model, the method and why.

        A converter gains next to nothing from a better parser, so on a CPU it gets one only on request.
        """
        encoder, is_cpu = self.options[ModelSettings].encoder, self.stages.hardware.device.type == "cpu"
        is_light = encoder == "none" or (encoder == "auto" and is_cpu)
        training = self.lightened() if is_light and self.reader_stages(conversion) else self
        last = forecast.conversion_stage(conversion.sentences, self.corpora.has_dependencies)
        with schedule.following(
            [forecast.parser_stage(training.job), *training.reader_stages(conversion), last]
        ):
            parser = training.reader(training.parser(), conversion)
            method, reason = conversion.choice(parser)
            if method != "learned" and training.job.model != self.job.model:
                say(f"The {method} method needs a full parser, and is taken because {reason}.")
                # Under a name of its own, or a job that is resumed would train each parser over the other.
                training, full = self, replace(self, job=replace(self.job, name="full parser"))
                with schedule.following([forecast.parser_stage(full.job)]):
                    parser = replace(full.parser(), converter=parser.converter)
                method, reason = conversion.choice(parser)
            parser = training.with_finisher(parser)
            if folder is not None:
                team.by_leader(lambda: parser.save(folder))
                use = "or parse more." if training is self else f"more. {_ONLY_CONVERTS}"
                say(f"Saved the model in {folder}. Give it as the model to convert {use}")
            schedule.begin(forecast.CONVERSION)
        return parser, method, reason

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
            return self.with_finisher(self._with_converter(self.parser()) if learns else self.parser())

    def parser(self) -> Parser:
        self._say_settings()
        schedule.begin(forecast.PARSER)
        parser = self.stages.fit(self.job)
        return replace(parser, record=parser.record | {"data": self.corpora.sizes})

    def with_finisher(self, parser: Parser) -> Parser:
        """Teach `parser` to make trees whole. A rough model goes without, unless they are asked for."""
        examples = [*self.corpora.target, *self.corpora.dev]
        if parser.writes_dependencies:
            finisher: Any = parser.finisher or ArcFinisher.trained(truths(examples), self.job.training.seed)
            return replace(parser, finisher=finisher)
        if self.job.training.quick and not self.options[ConversionSettings].whole:
            return parser
        target = [example.gold for example in examples if example.gold]
        twins = [example.guide or example.source for example in examples if example.gold]
        source = evenly_spaced(self.corpora.source or [], FINISHER_SOURCE_SENTENCES)
        return replace(parser, finisher=Finisher.trained(target, twins, source, self.job.training.seed))

    def conversion(self, sentences: Treebank[Sentence]) -> Conversion:
        conversion = prepare(sentences, self.options, self.job.scheme, is_first=not self.stages.suffix)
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

    def _say_settings(self) -> None:
        hardware, encoder, note = self.stages.hardware, self.job.model.encoder, ""
        if self.options[ModelSettings].encoder == "auto":
            reason = (
                "one adds much time and little to a conversion"
                if encoder == "none"
                else f"the default on {hardware.device.type}"
            )
            note = f" ({reason}; see --encoder)"
        say(f"Running on {hardware}, with encoder {encoder}{note}.")
        if self.job.training.quick:
            say("This is a first look, so the result will be rough. Leave out --quick for the best trees.")

    def _has_too_few(self, conversion: Conversion) -> bool:
        trees = len(self.corpora.source or ()) + len(self.corpora.pairs)
        return conversion.method == "auto" and trees < FEWEST_TO_LEARN_FROM

    def _converter_stage(self) -> schedule.Stage:
        return forecast.converter_stage(self.job, self.corpora, self.stages.suffix)

    def _with_converter(self, parser: Parser) -> Parser:
        schedule.begin(forecast.CONVERTER + self.stages.suffix)
        if parser.writes_dependencies:
            return with_arc_converter(self.with_finisher(parser), self.job, self.corpora, self.stages)
        return with_converter(parser, self.job, self.corpora, self.stages)


def _unpaired(examples: list[Example]) -> list[Example]:
    return [example._replace(source=None, guide=None) for example in examples]
