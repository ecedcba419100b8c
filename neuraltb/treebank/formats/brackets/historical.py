"""The Penn historical corpora and their kin, which are searched with CorpusSearch.

They have `ID` and `CODE` nodes, and empty elements without a tag. Some write each leaf as `word-lemma`, and
mark with `$` where a word was split in two.
"""

import re
from collections import Counter
from dataclasses import replace
from functools import lru_cache, partial

from neuraltb.treebank.contents import Content
from neuraltb.treebank.escapes import unescape_word
from neuraltb.treebank.formats.brackets.dialect import Dialect, Entries, fields, tagged, untagged_empty
from neuraltb.treebank.formats.sample import Sample
from neuraltb.treebank.labels import TRACE_TAG, category
from neuraltb.treebank.node import NOTE, PHRASE, PIECE, WORD, Entry

_RULE = "read as a Penn historical corpus: ID and CODE nodes and untagged traces are not words"
_NOTES = frozenset({"ID", "CODE", "METADATA", "CODING", "LB", "COMMENT"})
_ID = r"\(ID\s++[^\s()]++\s*+\)"
_OUTER_ID = re.compile(rf"\)\s*+{_ID}\s*+\)(?!\s*+\))|^\(\s*+{_ID}\s*+\(", re.MULTILINE)
_STARRED = re.compile(r"\*(?:[^*\s]+\*|-[0-9]+)(?:[-=]\w+)*\*?")
_USUAL_TRACES = ("*T*", "*ICH*", "*con*", "*exp*", "*pro*", "*arb*")
_ZERO_OR_STAR = re.compile(r"\*|0(?:-[0-9]{1,2})?")
_NUMBER_OR_SIGN_TAGS = ("NUM", "CD", "SYM", "PU", "PON", "LS", "FW")
_MARKUP = re.compile(r"<.+>|\{.+\}")
_ENTITY = re.compile(r"<(\w+)/?>")
_CHARACTERS = {
    **{"dash": "-", "slash": "/", "at": "@", "hash": "#", "numbersign": "#", "percent": "%"},
    **{"ellipsis": "…", "threedots": "...", "openparen": "(", "closeparen": ")"},
}
_SPLIT = "$"  # The name of a feature that a part of a word has until the parts are joined


def is_empty_element(label: str, form: str) -> bool:
    """Zero is a number too, and a star may be a symbol, so for those the label decides."""
    if _ZERO_OR_STAR.fullmatch(form):
        return label[:1].isalpha() and not label.startswith(_NUMBER_OR_SIGN_TAGS) and "NUM" not in label
    return bool(_STARRED.fullmatch(form))


def _read_label(label: str) -> Entry:
    """What follows a semicolon, as in Keyaki's `NP;*SBJ*`, is no part of the label."""
    name, _, sort = label.partition(";")
    return Entry(PHRASE, name, features=(("sort", sort),)) if name and sort else Entry(PHRASE, label)


def _read_leaf(label: str, text: str, lemmas: str = "none") -> Entries:
    """`lemmas` says which leaves have one: `all`, `punctuation` or `none`."""
    form, _, lemma = text.partition("-") if lemmas == "all" else (text, "", None)
    if form.isalpha() and (lemma is None or lemma.isalpha()) and ";" not in label and label != TRACE_TAG:
        return (Entry(WORD, label, form, lemma),)  # Most leaves
    words = fields(text)
    if words[0].startswith("{COM:"):
        return (Entry(NOTE, label, text),)
    _, tag, _, _, features, *_ = _read_label(label)
    if len(words) == 1 and (tag == TRACE_TAG or is_empty_element(tag, text)):
        first, *rest = untagged_empty(tag, text)
        return (first._replace(features=features), *rest)
    if lemmas == "none":  # Here a leading `$` marks an emended word.
        return tuple(tagged(tag, re.sub(r"^\$(?=[^\W\d]|\+)", "", word), features=features) for word in words)
    entries = []
    for word in words:
        form, lemma = (
            _word_and_lemma(word) if lemmas == "all" or not any(map(str.isalnum, word)) else (word, None)
        )
        form = _with_characters(form)
        marks = ((_SPLIT, form),) if len(words) == 1 and (form[0] == "$" or form[-1] == "$") else ()
        form = (form.strip("$") or form) if marks else form
        entries.append(tagged(tag, form, lemma=lemma and _with_characters(lemma), features=features + marks))
    return tuple(entries)


def _word_and_lemma(leaf: str) -> tuple[str, str | None]:
    if leaf.startswith("{") and leaf.endswith("}") and "-" in leaf.strip("{}")[1:-1]:
        leaf = leaf.strip("{}")  # A word that the annotator supplied
    # A word with hyphens of its own has as many in its lemma: `e-mails-e-mail`.
    hyphens = [place for place in range(1, len(leaf) - 1) if leaf[place] == "-"]
    if not hyphens:
        return leaf, None
    middle = hyphens[len(hyphens) // 2]
    return leaf[:middle], leaf[middle + 1 :]


def _with_characters(text: str) -> str:
    return _ENTITY.sub(lambda entity: _CHARACTERS.get(entity[1], entity[0]), text) if "<" in text else text


def _spell_with_lemma(word: Entry, lemmas: str) -> str:
    if word.kind != WORD:
        return f"{word.label} {word.form}"
    has_lemma = word.lemma and (lemmas == "all" or not any(map(str.isalnum, word.form + word.lemma)))
    parts = (word.form, word.lemma or "") if has_lemma else (word.form,)
    return f"{word.label} {'-'.join(part.replace('-', '<dash/>') for part in parts)}"


def _join_split_words(entries: list[Entry]) -> None:
    """Make `hest$ $inn` one word again, in the place and with the tag and lemma of its first part."""
    unfinished = None
    for number, entry in enumerate(entries):
        if entry.kind != WORD:
            continue
        if not entry.features or entry.features[-1][0] != _SPLIT:
            unfinished = None
            continue
        marked = entry.features[-1][1]
        entries[number] = entry = entry._replace(features=entry.features[:-1])
        if unfinished is not None and marked.startswith("$"):
            entries[unfinished] = entries[unfinished]._replace(
                form=entries[unfinished].form + marked.strip("$")
            )
            entries[number] = entry._replace(kind=PIECE)
        else:
            unfinished = number
        if not marked.strip("$") or not marked.endswith("$"):
            unfinished = None


@lru_cache(maxsize=4)
def _signs(sample: Sample) -> Counter[str]:
    """Count the signs of this family, and the signs against it."""
    leaves, text = sample.first_leaves(besides=_NOTES)
    signs = Counter(trees=text.count("\n(") + 1, wrappers=len(re.findall(r"\n\(\s*+\(", f"\n{text}")))
    ids = 0
    for (tag, leaf), count in Counter(leaves).items():
        if tag == TRACE_TAG:
            signs["tagged traces"] += count
        elif tag == "ID":  # One that is not beside the tree must look like an id, or it may be a word.
            ids += count
            signs["ids"] += count * bool(re.search(r"\w[,._;:]+\w", leaf) and re.search("[0-9]", leaf))
        elif category(tag) in _NOTES:
            signs["codes"] += count * (tag == "CODE" and bool(_MARKUP.fullmatch(leaf)))
        elif leaf.startswith("*") and _STARRED.fullmatch(leaf):
            signs["untagged traces"] += count * leaf.startswith(_USUAL_TRACES)
        elif leaf.isalpha():
            signs["words"] += count
        elif leaf not in ("", "*", "0"):
            word, _, lemma = leaf.partition("-")
            signs["words"] += count
            signs["first parts"] += count * (leaf[-1] == "$" and leaf[-2:-1].isalpha())
            signs["later parts"] += count * (leaf[0] == "$" and leaf[1:2].isalpha())
            if not any(map(str.isalnum, leaf)):
                signs["punctuation"] += count
                signs["punctuation lemmas"] += count * bool(word and lemma)
            if word and lemma:
                signs["lemmas"] += count
                signs["like their word"] += count * (word.lstrip("$")[:1].lower() == lemma[0].lower())
    if ids:
        signs["ids"] = max(signs["ids"], len(_OUTER_ID.findall(text)))
    return signs


def _has_nodes(sample: Sample) -> bool:
    """Tell whether most trees have ids, or codes and traces are too many to be words that look like them."""
    signs = _signs(sample)
    traces, codes = signs["untagged traces"], signs["codes"]
    has_many = traces + codes > signs["words"] / 200 and ((codes and traces + codes >= 2) or traces >= 3)
    return signs["ids"] > signs["trees"] / 2 or bool(
        has_many and signs["wrappers"] and not signs["tagged traces"]
    )


def _has_lemmas(sample: Sample) -> bool:
    signs = _signs(sample)
    if signs["lemmas"] < max(2, 0.7 * signs["words"]) or signs["tagged traces"]:
        return False
    has_nodes = signs["wrappers"] and (signs["untagged traces"] or signs["ids"])
    sure = has_nodes or signs["punctuation lemmas"] or signs["lemmas"] >= 4
    return bool(sure) and signs["like their word"] >= signs["lemmas"] / 2


def _could_have_lemmas(sample: Sample) -> bool:
    signs = _signs(sample)
    is_likely = signs["like their word"] and signs["lemmas"] >= signs["words"] / 2
    return bool(signs["lemmas"] == signs["words"] or is_likely)


def _has_split_words(sample: Sample) -> bool:
    signs = _signs(sample)
    has_parts = signs["first parts"] and signs["first parts"] > signs["later parts"] / 2 > 0
    return _has_nodes(sample) and bool(has_parts or signs["punctuation lemmas"] > signs["punctuation"] / 2)


def _has_a_sign(sample: Sample) -> bool:
    signs = _signs(sample)
    return bool(signs["ids"] or signs["codes"] or signs["untagged traces"]) and not _has_lemmas(sample)


PPCHE = Dialect(
    name="ppche",
    title="the Penn historical corpora, MCVF, Keyaki",
    example="( (IP (NP *pro*) (VB go)) (ID a,1))",
    suffix=".psd",
    family="historical",
    rule=_RULE,
    detect=_has_nodes,
    allows=_has_a_sign,
    keeps=Content.IDS,
    read_leaf=_read_leaf,
    read_label=_read_label,
    tags_empty_elements=False,
    note_labels=_NOTES,
    describe=lambda note: [f"sent_id = {unescape_word(note.form)}"] if note.label == "ID" else [],
    id_node="ID {}",
)
FARPAHC = replace(
    PPCHE,
    name="farpahc",
    title="FarPaHC: the same, with split words, and lemmas on punctuation",
    example="(N hund$) (D $in) (. .-.)",
    rule=f"{_RULE}, and words split at $ are joined",
    detect=_has_split_words,
    read_leaf=partial(_read_leaf, lemmas="punctuation"),
    spell_word=partial(_spell_with_lemma, lemmas="punctuation"),
    finish=_join_split_words,
)
ICEPAHC = replace(
    FARPAHC,
    name="icepahc",
    title="IcePaHC: the same, with lemmas on all words",
    example="(N hest$-hestur) (D $inn-hinn)",
    rule=f"{_RULE}, leaves are word-lemma, and words split at $ are joined",
    detect=_has_lemmas,
    allows=_could_have_lemmas,
    keeps=Content.IDS | Content.LEMMAS,
    read_leaf=partial(_read_leaf, lemmas="all"),
    spell_word=partial(_spell_with_lemma, lemmas="all"),
)
