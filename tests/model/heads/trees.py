"""Trees for the head finder's tests."""

import re

from hypothesis import strategies as st

from neuraltb.treebank import Bracket, DependencyTree, Tree


def tree(text):
    """Read `(S (NP N/dogs) V/bark)`, where a word follows its tag."""
    words, tags, brackets, opened = [], [], [], []
    for token in re.findall(r"\([^\s()]*|\)|[^\s()]+", text):
        if token.startswith("("):
            opened.append(len(brackets))
            brackets.append(Bracket(len(words), 0, token[1:]))
        elif token == ")":
            at = opened.pop()
            brackets[at] = brackets[at]._replace(end=len(words))
        else:
            tag, word = token.split("/")
            tags.append(tag)
            words.append(word)
    return Tree(tuple(words), tuple(tags), tuple(brackets))


def twin(of, heads, relations=None):
    names = relations.split() if relations else ["_"] * len(heads)
    return DependencyTree(of.words, ("_",) * len(heads), heads, names)


_nodes = st.recursive(
    st.sampled_from(["NN/cat", "VBD/sat", "CC/and", ",/,", "DT-HD/the", "ÞÝ/óþekkt"]),
    lambda inner: st.builds(
        lambda label, children: f"({label} {' '.join(children)})",
        st.sampled_from(["S", "NP-SBJ-1", "VP-HD", "NP", "UNSEEN", ""]),
        st.lists(inner, min_size=1, max_size=6),
    ),
    max_leaves=25,
)
any_tree = st.lists(_nodes, min_size=1, max_size=3).map(" ".join).map(tree)
