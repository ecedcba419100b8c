"""The dialects of round brackets, in the order in which they are tried. To add one, add it here."""

import re

from neuraltb.treebank.contents import Content
from neuraltb.treebank.escapes import mask, unescape_word
from neuraltb.treebank.formats.brackets.dialect import (
    ESCAPED_WORD_PATTERN,
    Dialect,
    Entries,
    fields,
    plain_leaf,
    tagged,
    untagged_empty,
)
from neuraltb.treebank.formats.brackets.historical import FARPAHC, ICEPAHC, PPCHE, is_empty_element
from neuraltb.treebank.formats.sample import Sample
from neuraltb.treebank.labels import TRACE_TAG, category, join_label, split_label
from neuraltb.treebank.node import EMPTY, NOTE, PHRASE, WORD, Entry, empty_element

PENN = Dialect(
    name="brackets",
    title="the Penn Treebank, and the Chinese, Arabic and other treebanks in its style",
    example="(NP-SBJ (NNS Owls))",
    detect=lambda sample: True,
)


def _without_backslashes(text: str) -> str:
    return text.replace("\\(", mask("-LRB-")).replace("\\)", mask("-RRB-"))


def _has_backslashes(sample: Sample) -> bool:
    """`\\)` may end the word `\\`, so without `\\(` it is an escape only if the brackets balance that way."""
    text = sample.text
    if "\\(" in text and re.search(r"\([^\s()]++[ \t]++[^\s()]*\\\(", text):
        return True
    return "\\)" in text and text.count(")") - text.count("(") == text.count("\\)") - text.count("\\(") != 0


BACKSLASH = Dialect(
    name="backslash",
    title="Penn brackets with a backslash before a bracket in a word",
    example="(-LRB- \\()",
    family="brackets",
    detect=_has_backslashes,
    leaf=rf"(?:\s++{ESCAPED_WORD_PATTERN})++",
    read_leaf=lambda tag, text: plain_leaf(tag, _without_backslashes(text)),
)

_GREYNIR_DETAILS = ("lemma", "exp_seg", "exp_abbrev")
_NODE_OF_WORDS = re.compile(r"\(([^\s()]+)((?:\\[()]|[^()])*)\)")


def _greynir_leaf(tag: str, text: str) -> Entries:
    text = _without_backslashes(text)
    details = [(name, " ".join(fields(value))) for name, value in _NODE_OF_WORDS.findall(text)]
    words, lemma = fields(text.partition("(")[0]), dict(details).get("lemma", "")
    lemmas = fields(lemma) if len(fields(lemma)) == len(words) else [lemma, *[""] * len(words)]
    features = tuple(detail for detail in details if detail[0] != "lemma")
    return tuple(
        tagged(tag, word, lemma=lemmas[at] or None, features=() if at else features)
        for at, word in enumerate(words)
    )


def _greynir_comments(note: Entry) -> list[str]:
    named = ((name, " ".join(fields(value))) for name, value in _NODE_OF_WORDS.findall(note.form))
    return [
        f"sent_id = {unescape_word(value)}" if name == "ID-LOCAL" else f"{name} = {value}"
        for name, value in named
        if value
    ]


GREYNIR = Dialect(
    name="greynir",
    title="GreynirCorpus",
    example="(no_et ugla (lemma ugla))",
    suffix=".gld",
    rule="read as GreynirCorpus: META nodes and lemmas are not words, and a tag may have several words",
    # A node beside a bare word is not Penn brackets at all, so one is evidence enough.
    detect=lambda sample: bool(
        ("(META" in sample.text or "(lemma" in sample.text)
        and re.search(r"\(META\s++\(ID-(?:CORPUS|LOCAL)\s|[^\s()]\s++[^\s()]++\s++\(lemma\s", sample.text)
    ),
    keeps=Content.IDS | Content.LEMMAS,
    leaf=rf"{BACKSLASH.leaf}(?:\s*+\((?:{'|'.join(_GREYNIR_DETAILS)})(?:\s++{ESCAPED_WORD_PATTERN})*+\s*+\))*+",
    read_leaf=_greynir_leaf,
    spell_word=lambda word: f"{word.label} {word.form}" + (f" (lemma {word.lemma})" if word.lemma else ""),
    note_labels=frozenset({"META"}),
    describe=_greynir_comments,
    id_node="META (ID-LOCAL {})",
    id_is_first=True,
)

_LAYER = re.compile(r"\{([^{}=]*)=(.*?)\}(?=\s*(?:\{|$))", re.DOTALL)
_ANNOTATION_LAYER = re.compile(
    r"morph|semantic|entity|propbank|parse|tag|lemma|depend|ccg|slot|polarity", re.I
)


def _layered_leaf(tag: str, text: str) -> Entries:
    """The word is in the first layer that is no annotation. English, which was translated, comes last."""
    layers = tuple(_LAYER.findall(text))
    if not layers:
        return plain_leaf(tag, text)
    name, form = min(
        layers,
        key=lambda layer: (not layer[1], bool(_ANNOTATION_LAYER.search(layer[0])), layer[0] == "english"),
    )
    features = tuple(layer for layer in layers if layer[0] not in (name, "lemma"))
    if tag != TRACE_TAG and form.startswith("*") and is_empty_element(tag, form):
        return (Entry(PHRASE, tag), empty_element(form)._replace(features=features))
    return (tagged(tag, form or "_", lemma=dict(layers).get("lemma") or None, features=features),)


def _spell_layers(word: Entry) -> str:
    layers = [("word", word.form), *[("lemma", word.lemma)] * bool(word.lemma), *word.features]
    return word.label + " " + "".join(f"{{{name}={value}}}" for name, value in layers)


LAYERS = Dialect(
    name="layers",
    title="the Turkish and Persian treebanks with layered leaves",
    example="(NP {turkish=kedi}{english=cat})",
    rule="read as layered leaves: one layer is the word, and the others are its features",
    detect=lambda sample: sample.share_of_leaves(r"\S+ \{\w+=.*\}$") > 0.5,
    keeps=Content.LEMMAS | Content.FEATURES,
    leaf=rf"(?:\s*+\{{[^{{}}=\n]*+=[^\n]{{0,2000}}?\}}(?=\s*+[{{)]))++|{PENN.leaf}",
    read_leaf=_layered_leaf,
    spell_word=_spell_layers,
    tags_empty_elements=False,
)


def _with_features(entry: Entry) -> Entry:
    label, _, rest = entry.label.partition("##")
    if not label or not rest.endswith("##"):
        return entry
    pairs = [part.partition("=")[::2] for part in rest[:-2].split("|") if part not in ("", "_")]
    lemma = next((value for name, value in pairs if name == "lem"), None)
    features = tuple(pair for pair in pairs if pair[0] != "lem")
    kind = EMPTY if label == TRACE_TAG else entry.kind
    return entry._replace(kind=kind, label=label, lemma=mask(lemma) if lemma else None, features=features)


def _spell_features(entry: Entry) -> str:
    pairs = [*[("lem", entry.lemma)] * bool(entry.lemma), *entry.features]
    text = "|".join(f"{name}={value}" if value else name for name, value in pairs)
    return f"{entry.label}##{text or '_'}##" if text or entry.kind == WORD else entry.label


SPMRL = Dialect(
    name="spmrl",
    title="the SPMRL shared tasks",
    example="(NC##lem=chat|n=s## chat)",
    rule="read as SPMRL: what stands between ## is not part of a tag",
    detect=lambda sample: sample.share_of_leaves(r"\S+?##\S*## ") > 0.5,
    keeps=Content.LEMMAS | Content.FEATURES | Content.PHRASE_FEATURES,
    read_leaf=lambda tag, text: tuple(map(_with_features, plain_leaf(tag, text))),
    spell_word=lambda word: f"{_spell_features(word)} {word.form}",
    read_label=lambda label: _with_features(Entry(PHRASE, label)),
    spell_label=_spell_features,
)


def _numbered_leaf(tag: str, text: str) -> Entries:
    found = (re.fullmatch(r"(?:([0-9]{1,9})=)?(.+)", word, re.DOTALL) for word in fields(text))
    return tuple(tagged(tag, word[2], name=word[1] or "") for word in found if word)


DISCBRACKET = Dialect(
    name="discbracket",
    title="disco-dop, with crossing branches",
    example="(VP (PROAV 0=Darauf) (VVPP 3=gewartet))",
    suffix=".dbr",
    detect=lambda sample: sample.share_of_leaves(r"\S+ [0-9]+=\S") > 0.6,
    keeps=Content.CROSSING_BRANCHES,
    read_leaf=_numbered_leaf,
    spell_word=lambda word: f"{word.label} {word.name}={word.form}" if word.name else PENN.spell_word(word),
    numbered=True,
)

_MORPHEME = re.compile(r"(\S{1,4000}?)/([^\s/+]++)(?:\s*\+\s*(?=\S)|\s+|$)|(\S+)\s*", re.ASCII)


def _morphemes(text: str) -> Entries:
    return tuple(
        Entry(WORD, tag, form)
        if tag
        else empty_element(other)
        if other[0] == "*"
        else Entry(WORD, "_", other)
        for form, tag, other in _MORPHEME.findall(text)
    )


def _sejong_label(label: str) -> Entry:
    return Entry(PHRASE, re.sub(r"(?<=.)_(?=.)", "-", label))


SEJONG = Dialect(
    name="sejong",
    title="the Sejong and Penn Korean treebanks. Each morpheme is a word.",
    example="(NP_SBJ 새/NNG + 가/JKS)",
    suffix=".txt",
    rule="read as Sejong: each morpheme/TAG is a word",
    detect=lambda sample: sample.share_of_leaves(r"\S+ \S+/[A-Z]{1,5}(?:\s|$)") > 0.6,
    leaf=r"(?:\s++(?:[()](?=/[A-Z])|[^\s()])++)++",
    read_leaf=lambda label, text: (
        plain_leaf(label, text) if label == TRACE_TAG else (_sejong_label(label), *_morphemes(text))
    ),
    spell_word=lambda word: f"{word.form}/{word.label}" if word.kind == WORD else PENN.spell_word(word),
    read_label=_sejong_label,
    spell_label=lambda phrase: re.sub(r"(?<=.)-(?=\D)", "_", phrase.label),
    read_bare=lambda text: (Entry(NOTE, "", text),) if text == "+" else _morphemes(text),
    bare_words="+ ",
    tags_empty_elements=False,
)


def _enclosed_leaf(tag: str, text: str) -> Entries:
    if not text:  # Its label is all that it has, as `(0)` in `(SBAR (0) (S ...))`.
        return (empty_element(tag) if is_empty_element("X", tag) else Entry(WORD, "_", tag),)
    words = fields(text[1:-1])
    if tag == TRACE_TAG or (len(words) == 1 and is_empty_element(tag, words[0])):
        return untagged_empty(tag, " ".join(words))
    return (Entry(WORD, tag, " ".join(words)),)


def _has_enclosed_words(sample: Sample) -> bool:
    """Where other dialects have a tag and a word, these have a word alone, and each has a node to itself."""
    if sample.share_of_leaves(r"\S+ $") <= 0.5:
        return False
    alone = len(re.findall(r"\([^\s()]++\s*+\([^\s()]++\)\s*+\)", sample.brackets))
    return alone > sample.leaves.total() / 2


ENCLOSED = Dialect(
    name="enclosed",
    title="the Indonesian Treebank, with each word in brackets of its own",
    example="(NN (kucing))",
    suffix=".bracket",
    detect=_has_enclosed_words,
    leaf=r"\s*+\(\s*+[^\s()][^()]*+\)|",
    read_leaf=_enclosed_leaf,
    spell_word=lambda word: f"{word.label} ({word.form})",
    tags_empty_elements=False,
)


def _with_function(label: str, sign: str, function_is_first: bool) -> tuple[str, str]:
    """The category and the function, which is empty if the label has none."""
    before, _, after = label.rpartition(sign) if function_is_first else label.partition(sign)
    if not before or not after:
        return label, ""
    return (after, before) if function_is_first else (before, after)


def _floresta_leaf(label: str, text: str) -> Entries:
    tag, role = _with_function(label, "+", function_is_first=True)
    if text:
        return tuple(word._replace(role=role) for word in plain_leaf(tag, text))
    return (Entry(PHRASE, join_label(tag, role)),) if role else (Entry(WORD, label, label),)


def _spell_floresta_word(word: Entry) -> str:
    if word.label == word.form and not word.role and not any(map(str.isalnum, word.form)):
        return word.form
    return f"{word.role}+{word.label} {word.form}" if word.role else PENN.spell_word(word)


FLORESTA = Dialect(
    name="floresta",
    title="Floresta Sintá(c)tica, with the function first, and punctuation bare",
    example="(SUBJ+np (H+n gatos)) (.)",
    suffix=".ptb",
    rule="read as Floresta: a label is function+category, and (,) is a word",
    detect=lambda sample: sample.share_of_phrases(r"[^+]+\+[a-z]") > 0.6,
    keeps=Content.WORD_FUNCTIONS,
    leaf=rf"{PENN.leaf}|",
    read_leaf=_floresta_leaf,
    spell_word=_spell_floresta_word,
    read_label=lambda label: Entry(PHRASE, join_label(*_with_function(label, "+", function_is_first=True))),
    spell_label=lambda phrase: "+".join(filter(None, reversed(split_label(phrase.label)))),
    id_line=r"#[0-9]+[ \t]+(\S+)",
)


def _starred_leaf(label: str, text: str) -> Entries:
    tag, role = _with_function(label, "*", function_is_first=False)
    return tuple(word._replace(role=role) for word in plain_leaf(tag, text))


STARRED = Dialect(
    name="starred",
    title="NEGRA and TIGER as some tools write them, with functions after a star",
    example="(NP*OA (NN*NK Mäuse))",
    rule="read with functions after a star: NP*OA is NP-OA",
    detect=lambda sample: sample.share_of_phrases(r"[A-Za-z]\w*\*[A-Za-z-]") > 0.1,
    keeps=Content.WORD_FUNCTIONS,
    read_leaf=_starred_leaf,
    spell_word=lambda word: f"{word.label}{'*' * bool(word.role)}{word.role} {word.form}",
    read_label=lambda label: Entry(
        PHRASE, join_label(*_with_function(label.removesuffix("*--"), "*", False))
    ),
    spell_label=lambda phrase: "*".join(filter(None, split_label(phrase.label))),
)


def _leaf_with_lemma(tag: str, text: str) -> Entries:
    *words, last = fields(text)
    if not words:
        return (
            untagged_empty(tag, last)
            if last[0] == "*" and is_empty_element(tag, last)
            else (tagged(tag, last),)
        )
    return (tagged(tag, " ".join(words), lemma=None if last == "_" else last),)


def _has_lemma_column(sample: Sample) -> bool:
    """Most leaves have two fields, and unlike two words in a row, these mostly start alike."""
    pairs = sample.share_of_leaves(r"\S+ \S+\s+\S+$")
    return pairs > 0.7 and sample.share_of_leaves(r"(?i)\S+ (?:(\S)\S*\s+\1\S*|\S+\s+_)$") > 0.4 * pairs


ANCORA = Dialect(
    name="ancora",
    title="CESS and AnCora, with a lemma after each word",
    example="(ncmp000 gatos gato)",
    suffix=".tbf",
    rule="read as (tag word lemma): lemmas and untagged traces are not words",
    detect=_has_lemma_column,
    allows=lambda sample: sample.share_of_leaves(r"\S+ \S+\s+\S+$") > 0.5,
    keeps=Content.LEMMAS,
    read_leaf=_leaf_with_lemma,
    spell_word=lambda word: PENN.spell_word(word) + ("" if word.kind == EMPTY else f" {word.lemma or '_'}"),
    tags_empty_elements=False,
)

_LOOSE_WORD = re.compile(r"[^\s()]\s++[^\s()]++\s++\(")
_USUAL_PHRASES = {"S", "SBAR", "NP", "VP", "PP", "AP", "ADJP", "ADVP", "DP", "IP", "CP", "QP", "WHNP"}


def _untagged_word(word: str, zero_is_empty: bool) -> Entry:
    is_empty = zero_is_empty if word == "0" else word[0] == "*" and is_empty_element("X", word)
    return empty_element(word) if is_empty else Entry(WORD, "_", word)


def _untagged_leaf(label: str, text: str) -> Entries:
    if label == TRACE_TAG:
        return plain_leaf(label, text)
    return (Entry(PHRASE, label), *(_untagged_word(word, label.startswith("WH")) for word in fields(text)))


def _has_no_tags(sample: Sample) -> bool:
    """Words stand side by side, or beside phrases, and the labels over them are those of phrases."""
    if sample.share_of_leaves(r"\S+ \S+\s+\S") < 0.1 and not _LOOSE_WORD.search(sample.brackets, 0, 2000):
        return False
    phrases = _USUAL_PHRASES | set(map(category, sample.phrases))
    over_words = sum(
        count for (label, rest), count in sample.leaves.items() if rest and category(label) in phrases
    )
    if over_words <= 0.6 * sample.leaves.total():
        return False
    loose = len(_LOOSE_WORD.findall(sample.brackets))
    return loose > sample.leaves.total() / 20 or sample.share_of_leaves(r"\S+ \S+\s+\S") > 0.1


UNTAGGED = Dialect(
    name="untagged",
    title="brackets with no tags, as in the Penn Treebank's .prd files",
    example="(VP hunts (NP the mice))",
    suffix=".prd",
    rule="read as brackets without tags: each word gets the tag _",
    detect=_has_no_tags,
    has_tags=False,
    read_leaf=_untagged_leaf,
    spell_word=lambda word: word.form if word.kind == WORD else PENN.spell_word(word),
    read_bare=lambda word: (_untagged_word(word, zero_is_empty=True),),
    bare_words="",
    tags_empty_elements=False,
)

DIALECTS = (
    *(GREYNIR, LAYERS, SPMRL, DISCBRACKET, SEJONG, ENCLOSED, FLORESTA),
    *(ANCORA, UNTAGGED, ICEPAHC, FARPAHC, PPCHE, STARRED, BACKSLASH, PENN),
)
