"""Random trees, with the words and labels that break other tools."""

from hypothesis import assume
from hypothesis import strategies as st

from neuraltb.treebank import Bracket, DependencyTree, Tree
from neuraltb.treebank.annotation import Annotation
from neuraltb.treebank.escapes import named_brackets
from neuraltb.treebank.labels import is_wrapper
from neuraltb.treebank.node import Entry, Node, empty_element

AWKWARD_WORDS = [
    *[
        "(",
        ")",
        "g(y",
        ";-)",
        "f(x)",
        "[",
        "}",
        "New York",
        "10\xa0000",
        "\u3000",
        "\xad",
        "\u200b",
        "\ufeff",
    ],
    *["😀", "（", "。", "_", "#", "*", "*T*-1", "0", "-NONE-", "well-known", "$", "``", '"', "\\", "1\\/2"],
    *["-U+0020-", "-U+0020 ", "-LRB(", "-LRB ", "\x1a", "\x85", "\u2028", "<S>", "a" * 3000],
]
AWKWARD_LABELS = [
    "(S\\NP)/NP",
    "S[dcl]",
    "-LRB-",
    "$(",
    "A B",
    "TOP",
    "root",
    "ID",
    "CODE",
    "META",
    "lemma",
    "#",
]

_pieces = st.lists(st.sampled_from([*"-()[ \\\ta", "LRB", "RSB", "U+0028"]), min_size=1, max_size=6).map(
    "".join
)
# A word that is spelled `-LRB-` already is read back as the bracket that it stands for.
words = (st.sampled_from(AWKWARD_WORDS) | st.text(min_size=1, max_size=5) | _pieces).filter(
    lambda word: not named_brackets(word)
)
labels = (
    st.sampled_from(["S", "NP-SBJ-1", "-NONE-", *AWKWARD_LABELS]) | st.text(min_size=1, max_size=3) | _pieces
)
sentences = st.lists(words, min_size=1, max_size=7).map(tuple)


@st.composite
def trees(draw):
    sentence = draw(sentences)
    brackets = []
    waiting = [(0, len(sentence))]
    while waiting:
        start, end = waiting.pop()
        brackets += [Bracket(start, end, label) for label in draw(st.lists(labels, max_size=2))]
        if end - start > 1:
            middle = draw(st.integers(start + 1, end - 1))
            waiting += [(middle, end), (start, middle)]
    return Tree(
        words=sentence,
        tags=tuple(draw(labels) for _ in sentence),
        brackets=tuple(brackets),
        root=draw(st.sampled_from(["", "TOP", "Root", None])),
        escapes=draw(st.sampled_from(["", "()", "()[]{}"])),
    )


@st.composite
def heads(draw, length):
    order = draw(st.permutations(range(1, length + 1)))
    chosen = {word: draw(st.sampled_from([*order[:place], 0])) for place, word in enumerate(order)}
    return tuple(chosen[word] for word in range(1, length + 1))


@st.composite
def dependency_trees(draw):
    def fits_a_cell(word):
        return word == word.strip(" ") and not set(word) & set("\t\n\r\0")

    sentence = tuple(draw(st.lists(words.filter(fits_a_cell), min_size=1, max_size=7)))
    names = st.sampled_from(["NOUN", "nsubj:pass", "_", "$("])
    return DependencyTree(
        words=sentence,
        tags=tuple(draw(names) for _ in sentence),
        heads=draw(heads(len(sentence))),
        relations=tuple(draw(names) for _ in sentence),
    )


@st.composite
def whole_trees(draw):
    """Trees with lemmas, and with empty elements or crossing branches."""
    tree = draw(trees())
    top = tree.top
    plain_labels = labels.filter(lambda label: not is_wrapper(label))
    for node in top.walk():
        if node.is_word:
            node.entry = node.entry._replace(lemma=draw(st.none() | words))
        elif node is not top and is_wrapper(node.label):
            node.entry = node.entry._replace(label=draw(plain_labels))
    if draw(st.booleans()):
        for word, place in zip(top.words(), draw(st.permutations(range(len(tree.words)))), strict=True):
            word.start = place
    else:
        for phrase in draw(st.lists(st.sampled_from([n for n in top.walk() if n.is_phrase]), max_size=2)):
            empty = Node(empty_element(draw(st.sampled_from(["*", "*T*-1", "0", "*pro*", "PRO"]))))
            holder = Node(Entry("phrase", draw(plain_labels)), [empty])
            phrase.add(draw(st.sampled_from([empty, holder])), draw(st.integers(0, len(phrase.children))))
    tags = [node.label for node in top.walk() if node.is_word]
    assume("-NONE-" not in tags)
    return Tree.of(Annotation.of(top, by_start=True), root=tree.root, escapes=tree.escapes)
