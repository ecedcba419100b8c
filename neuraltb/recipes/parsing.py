"""The job of `parse`: check all input, and then give trees as they are made."""

from typing import Any, cast

from neuraltb.console import say
from neuraltb.errors import InputError
from neuraltb.parsing.language import foreignness
from neuraltb.recipes.converting import TreeStream
from neuraltb.recipes.loading import load_head_finder, load_parser
from neuraltb.recipes.shards import Shard
from neuraltb.recipes.targets import check_output_kind
from neuraltb.settings import HardwareSettings, Options, PartnerSettings, ReadingSettings
from neuraltb.treebank import Text, TreebankLike, read_trees
from neuraltb.treebank.constraints import read_constraints
from neuraltb.treebank.reading import each_sentence
from neuraltb.treebank.spool import Spool
from neuraltb.treebank.tree import without_function_tags


def parsed(
    sentences: TreebankLike,
    model: Any,
    shard: Shard,
    out: str | None = None,
    /,
    raw: bool = False,
    language: str = "en",
    function_tags: bool = True,
    partner: Any = None,
    dev: TreebankLike | None = None,
    constraints: Any = None,
    heads: Any = None,
    whole: bool = False,
    **settings: Any,
) -> TreeStream:
    """The keywords are those of `neuraltb.parse`. `out` is where the caller will write the trees."""
    options = Options.gather(None, settings, (PartnerSettings, ReadingSettings, HardwareSettings))
    reading, weight = options[ReadingSettings].keywords, options[PartnerSettings].partner_weight
    partners = list(partner) if isinstance(partner, list | tuple) else [partner] if partner else []
    if not partners and (dev is not None or weight is not None):
        raise InputError("dev and partner_weight set how much a partner counts: give a partner too")
    if dev is not None and weight is not None:
        raise InputError("dev tunes the weight of a partner, and partner_weight fixes it: give only one")
    if constraints is not None and whole:
        raise InputError("constraints hold for the words as given, and whole may change those: give only one")
    if constraints is not None and reading["skip_bad"]:
        raise InputError("constraints go by each sentence's place, so no bad sentence can be skipped")
    given = Spool(
        each_sentence(sentences, raw=raw, language=language, **options[ReadingSettings].model_dump())
    )
    dev_trees = () if dev is None else read_trees(dev, **reading)
    wanted = []
    if constraints is not None:
        wanted = read_constraints(constraints, [len(each.words) for each in given], reading["encoding"])
    if heads is None and (related := next((each for each in wanted if each.relations), None)):
        raise InputError("relations need a head finder or a head table: give --heads", related.location)

    from neuraltb.parsing.guided import check_labels, consult, parse_guided

    parser, *others = (load_parser(each, options[HardwareSettings]) for each in (model, *partners))
    check_output_kind(out, parser.writes_dependencies)
    if whole:
        parser.check_whole()
    if any(each.writes_dependencies for each in (parser, *others)) and (others or wanted):
        raise InputError("partners and constraints are for models that write brackets, not dependencies")
    if parser.writes_dependencies:
        part = shard.of(given)
        return TreeStream(part.start, cast(Any, parser).parsed(given[part], function_tags), parser, True)
    if foreign := foreignness(parser.network.batcher.lexicon.words.entries, given):
        say(f"Warning: {foreign}. Its trees are not to be trusted.")
    check_labels(wanted, parser.network.batcher.scheme.categories)
    finder = None if heads is None else load_head_finder(heads, reading["encoding"])
    consensus, part = consult(parser, others, given, weight, dev_trees), shard.of(given)
    trees = parse_guided(parser, given[part], consensus, wanted, finder, function_tags or whole, part.start)
    if whole:  # Only the words are read, even of a treebank.
        trees = parser.whole(trees, (Text(sentence.words) for sentence in given[part]))
        trees = trees if function_tags else map(without_function_tags, trees)
    return TreeStream(part.start, trees, parser, whole)
