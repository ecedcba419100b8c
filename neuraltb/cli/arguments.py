"""The commands' arguments. A flag for a setting is made from its field, and checked with it."""

from argparse import SUPPRESS, ArgumentParser, BooleanOptionalAction
from collections.abc import Callable, Collection
from importlib.metadata import version
from typing import Any, Literal, get_args, get_origin

from neuraltb.cli import commands, datasets, editing, looking
from neuraltb.cli.completion import SHELLS, completion
from neuraltb.cli.launching import SHARED_COMMANDS
from neuraltb.cli.misspelling import SuggestingParser
from neuraltb.reporting.html import MOST_TREES
from neuraltb.settings import (
    ALL_PARTS,
    CONVERT_PARTS,
    TRAIN_PARTS,
    ConversionSettings,
    EditorSettings,
    HardwareSettings,
    HarvestSettings,
    Part,
    PartnerSettings,
    ReadingSettings,
)
from neuraltb.treebank.formats.table import NAMES

_METAVARS = {
    **dict.fromkeys(("target", "dev", "source", "paired", "corrected", "test", "raw", "heads"), "PATH"),
    **{"extra": "PATH[:WEIGHT]", "encoder": "NAME|none", "data": "FOLDER", "label_map": "FILE"},
    **{
        "rules": "FILE",
        "constraints": "FILE",
        "device": "NAME",
        "encoding": "NAME",
        "format": "NAME",
        "language": "CODE",
        "logger": "NAME",
        "log_dir": "FOLDER",
    },
}
_CONFIG_HELP = "a YAML file of the settings below, which flags override"
_FOLDER_HELP = "A FOLDER/ gets a file for each input file, with the sentences' ids."
_TREES_HELP = f"gets one tree a line, or CoNLL-U if the target is dependencies. {_FOLDER_HELP}"
_CONFIDENCE_HELP = "gets the confidence of each tree, and of its brackets or arcs"
_HEADS_HELP = "a head finder or head table, which judges relations"
_COMMENTS_HELP = "write each sentence's id and comments above its tree"


def argument_parser() -> ArgumentParser:
    parser = SuggestingParser(
        prog="neuraltb",
        description="Convert a treebank into another annotation scheme, and train a better parser on both.",
        epilog="A treebank is a file or a folder, in any format that NeuralTB reads; - is standard input or "
        "output. To see it work: neuraltb run demo",
    )
    parser.add_argument("--version", action="version", version=f"neuraltb {version('neuraltb')}")
    subparsers = parser.add_subparsers(title="commands", metavar="COMMAND", required=True)

    def command(function: Callable[..., None]) -> ArgumentParser:
        summary = (function.__doc__ or "").strip()
        own = subparsers.add_parser(
            function.__name__,
            help=summary,
            description=summary,
            prog=f"neuraltb {function.__name__}",
            argument_default=SUPPRESS,
            allow_abbrev=False,
        )
        own.set_defaults(command=function)
        own.usage = "%(prog)s " + _USAGES[function.__name__] + " [options]"
        return own

    run = command(commands.run)
    run.add_argument("config", metavar="CONFIG", help="a YAML file of the settings below, or demo")
    run.add_argument(
        "--out", metavar="FOLDER", help="where the results go (default: runs/ and the config's name)"
    )
    _add_settings(run, ALL_PARTS)

    convert = command(commands.convert)
    convert.add_argument("source", metavar="SOURCE", help="the treebank to convert")
    convert.add_argument("--out", metavar="PATH", required=True, help=_TREES_HELP)
    convert.add_argument(
        "--model", metavar="MODEL", help="a trained model; or give --target, to train one first"
    )
    convert.add_argument(
        "--source",
        metavar="PATH",
        dest="learn_from",
        help="learn the source scheme from this, not from SOURCE",
    )
    convert.add_argument(
        "--save-model",
        metavar="FOLDER",
        help="keeps the model that --target or --update makes (default: beside --out)",
    )
    convert.add_argument(
        "--update", action="store_true", help="first teach --model from the --corrected trees, in seconds"
    )
    convert.add_argument("--confidence", metavar="FILE", help=_CONFIDENCE_HELP)
    convert.add_argument("--check-first", metavar="N", type=int, help="list the N least confident trees")
    convert.add_argument("--comments", action="store_true", help=_COMMENTS_HELP)
    convert.add_argument("--config", metavar="FILE", help=_CONFIG_HELP)
    _add_settings(convert, CONVERT_PARTS, without={"source"})

    train = command(commands.train)
    train.add_argument("target", metavar="TARGET", help="trees in the scheme that you want")
    train.add_argument("--out", metavar="MODEL", required=True, help="the model folder to write")
    train.add_argument("--config", metavar="FILE", help=_CONFIG_HELP)
    _add_settings(train, TRAIN_PARTS, without={"target"})

    parse = command(commands.parse)
    parse.add_argument("sentences", metavar="INPUT", help="one tokenised sentence a line, or any treebank")
    parse.add_argument("--model", metavar="MODEL", required=True, help="a trained model")
    parse.add_argument("--out", metavar="PATH", required=True, help=_TREES_HELP)
    parse.add_argument("--raw", action="store_true", help="split and tokenise running text")
    parse.add_argument("--language", metavar="CODE", help="the language of running text (default: en)")
    parse.add_argument("--function-tags", action=BooleanOptionalAction, help="as in NP-SBJ (default: on)")
    parse.add_argument(
        "--whole", action="store_true", help=ConversionSettings.model_fields["whole"].description
    )
    parse.add_argument("--confidence", metavar="FILE", help=_CONFIDENCE_HELP)
    parse.add_argument("--comments", action="store_true", help=_COMMENTS_HELP)
    parse.add_argument(
        "--partner", metavar="MODEL", action="append", help="a model of another scheme; repeatable"
    )
    parse.add_argument("--dev", metavar="PATH", help="trees on which to tune the partners' weight")
    parse.add_argument("--constraints", metavar="FILE", help="brackets and relations to meet, as JSON Lines")
    parse.add_argument("--heads", metavar="MODEL", help=_HEADS_HELP)
    _add_settings(parse, [PartnerSettings, HardwareSettings, ReadingSettings], without={"workers"})

    evaluate = command(commands.evaluate)
    evaluate.add_argument("gold", metavar="GOLD", help="the true trees")
    evaluate.add_argument(
        "predicted", metavar="PREDICTED", help="trees for the same sentences, in the same order"
    )
    evaluate.add_argument("--params", metavar="FILE.prm", help="count exactly as EVALB does with this file")
    evaluate.add_argument("--against", metavar="OTHER", help="another output: is the difference real?")
    evaluate.add_argument(
        "--whole",
        action="store_true",
        help="also score tokens, function tags, empty elements and antecedents; in dependencies, "
        "leave punctuation out",
    )
    evaluate.add_argument(
        "--subset", action="store_true", help="score only the sentences that GOLD has, with an interval"
    )
    evaluate.add_argument("--json", action="store_true", dest="as_json", help="print JSON")
    _add_settings(evaluate, [ReadingSettings], without={"skip_bad"})

    inspect = command(commands.inspect)
    inspect.add_argument("treebank", metavar="PATH", help="a treebank")
    inspect.add_argument("--json", action="store_true", dest="as_json", help="print JSON")
    _add_settings(inspect, [ReadingSettings])

    export = command(commands.export)
    export.add_argument("treebank", metavar="PATH", help="a treebank")
    export.add_argument(
        "--to",
        metavar="FORMAT",
        required=True,
        help=f"same, which loses nothing; text; or {', '.join(NAMES)}",
    )
    export.add_argument("--out", metavar="PATH", required=True, help=f"the file to write. {_FOLDER_HELP}")
    export.add_argument(
        "--heads", metavar="MODEL", help="a head finder or table, to turn brackets into CoNLL-U"
    )
    export.add_argument("--comments", action="store_true", help=_COMMENTS_HELP)
    _add_settings(export, [ReadingSettings])

    heads = command(commands.heads)
    heads.add_argument(
        "treebank", metavar="TREEBANK", help="trees, with heads marked -HD unless they are paired"
    )
    heads.add_argument("--out", metavar="MODEL", required=True, help="the folder to write")
    heads.add_argument("--paired", metavar="PATH", help="dependencies for the same sentences")
    _add_settings(heads, [ReadingSettings])

    harvest = command(commands.harvest)
    harvest.add_argument("facts", metavar="FACTS", help="JSON Lines of keywords and relations")
    harvest.add_argument("pages", metavar="PAGES", help="a folder of saved HTML or text files")
    harvest.add_argument("--model", metavar="MODEL", required=True, help="a trained model")
    harvest.add_argument("--heads", metavar="MODEL", required=True, help=_HEADS_HELP)
    harvest.add_argument(
        "--out", metavar="FILE", required=True, help="gets one tree a line, for train --extra"
    )
    harvest.add_argument("--language", metavar="CODE", help="the language of the pages (default: en)")
    harvest.add_argument("--comments", action="store_true", help="write each sentence's page above its tree")
    harvest.add_argument("--json", action="store_true", dest="as_json", help="print the funnels as JSON")
    _add_settings(
        harvest, [HarvestSettings, HardwareSettings, ReadingSettings], without={"workers", "format"}
    )

    show = command(looking.show)
    show.add_argument("treebank", metavar="PATH", help="a treebank, or the source of a conversion")
    show.add_argument("converted", metavar="CONVERTED", nargs="?", help="its conversion")
    show.add_argument("--sentence", metavar="N", help="which to draw, from 1, or a range such as 1-20")
    show.add_argument("--svg", metavar="FILE", help="draw one sentence into this image")
    report, review = command(looking.report), command(looking.review)
    for each, kind in ((report, "FILE.html"), (review, "FILE")):
        each.add_argument("source", metavar="SOURCE", help="the treebank that was converted")
        each.add_argument("converted", metavar="CONVERTED", help="its conversion")
        each.add_argument("--out", metavar=kind, required=True, help="the file to write")
    report.add_argument(
        "--most", metavar="N", type=int, help=f"how many trees to draw (default: {MOST_TREES})"
    )
    review.add_argument("--count", metavar="N", type=int, help="how many trees to write (default: 100)")
    review.add_argument(
        "--random", action="store_true", help="draw a random sample, to be scored by evaluate --subset"
    )
    review.add_argument("--seed", metavar="N", type=int, help="which random sample (default: 1)")
    for each in (show, report):
        each.add_argument("--gold", metavar="PATH", help="the true trees, by which to mark what is wrong")
    for each in (show, report, review):
        each.add_argument("--confidence", metavar="FILE", help="what convert --confidence wrote")
        _add_settings(each, [ReadingSettings], without={"skip_bad"})

    edit = command(editing.edit)
    edit.add_argument("source", metavar="SOURCE", help="the treebank that was converted")
    edit.add_argument("converted", metavar="CONVERTED", help="its conversion")
    edit.add_argument("--model", metavar="MODEL", required=True, help="the model that converted it")
    edit.add_argument("--out", metavar="FILE", required=True, help="gets the accepted trees, for --corrected")
    edit.add_argument("--confidence", metavar="FILE", help="what convert --confidence wrote")
    edit.add_argument("--target", metavar="PATH", help="the target's trees, in which to find like cases")
    edit.add_argument("--config", metavar="FILE", help=_CONFIG_HELP)
    _add_settings(edit, [EditorSettings, HardwareSettings, ReadingSettings], without={"workers", "skip_bad"})

    data = command(datasets.data)
    data.add_argument("name", metavar="NAME", nargs="?", help="the dataset; leave it out for the list")
    data.add_argument("--out", metavar="FOLDER", help="gets the folder NAME")
    data.add_argument(
        "--from",
        metavar="REPOSITORY",
        dest="from_",
        action="append",
        help="a local git repository in place of the public one; give it once for each",
    )

    shells = command(completion)
    shells.add_argument("shell", choices=SHELLS)
    shells.set_defaults(parser=parser)

    for name in SHARED_COMMANDS:
        subparsers.choices[name].add_argument(
            "--devices", metavar="N", help="share the work between N processes here, each with its own GPU"
        )
    for each in (convert, parse):
        each.add_argument(
            "--shard", metavar="I/N", help="do only part I of N, counted from 0, for array jobs"
        )
    return parser


_USAGES = {
    "run": "CONFIG [--out FOLDER]",
    "convert": "SOURCE --out FILE (--model MODEL | --target TARGET)",
    "train": "TARGET --out MODEL",
    "parse": "INPUT --model MODEL --out FILE",
    "evaluate": "GOLD PREDICTED",
    "inspect": "PATH",
    "export": "PATH --to same|FORMAT --out PATH",
    "heads": "TREEBANK --out MODEL",
    "harvest": "FACTS PAGES --model MODEL --heads MODEL --out FILE",
    "show": "PATH [CONVERTED]",
    "report": "SOURCE CONVERTED --out FILE.html",
    "review": "SOURCE CONVERTED --out FILE",
    "edit": "SOURCE CONVERTED --model MODEL --out FILE",
    "data": "[NAME --out FOLDER]",
    "completion": "bash|zsh|tcsh",
}


def _add_settings(
    parser: ArgumentParser, parts: Collection[type[Part]], without: Collection[str] = ()
) -> None:
    for part in parts:
        group = parser.add_argument_group((part.__doc__ or "").split(".")[0].lower())
        for key, field in part.model_fields.items():
            if key in without:
                continue
            shown = field.default if isinstance(field.default, str | int | float) else None
            details: dict[str, Any] = {"help": field.description}
            if field.annotation is bool:
                details["action"] = BooleanOptionalAction if field.default else "store_true"
            else:
                choices = get_args(field.annotation) if get_origin(field.annotation) is Literal else ()
                details["metavar"] = "|".join(choices) or _METAVARS.get(key, "N")
                details["action"] = "append" if key in ("extra", "source") else "store"
                details["help"] += "" if shown is None else f" Default: {shown}."
            group.add_argument("--" + key.replace("_", "-"), **details)
