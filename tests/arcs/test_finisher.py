import io

from neuraltb import DependencyTree, Tree, read
from neuraltb.arcs.converter import retokenised
from neuraltb.arcs.finisher import ArcFinisher
from neuraltb.arcs.tokens import tokeniser_for


def conllu(text):
    rows = ("\t".join(row.split()) for row in text.strip().splitlines())
    [tree] = read(io.StringIO("\n".join(rows)), format="conllu")
    return tree


FRENCH = conllu("""
    1 Parle parler VERB _ Mood=Imp 0 root _ _
    2-3 du _ _ _ _ _ _ _ _
    2 de de ADP _ _ 4 case _ _
    3 le le DET _ Definite=Def|Gender=Masc 4 det _ _
    4 hibou hibou NOUN _ Gender=Masc 1 obl _ SpaceAfter=No
    5 . . PUNCT _ _ 1 punct _ _
""")
PREDICTED = DependencyTree(FRENCH.words, FRENCH.tags, FRENCH.heads, FRENCH.relations)


def finished(target, tree, given):
    [found] = ArcFinisher.trained([target] * 10, 1).finished([(tree, given)])
    return found


def test_brackets_get_the_targets_tokens_spaces_and_features():
    source = Tree(("Parle", "du", "hibou", "."), ("V", "P+D", "N", "PON"), ())
    assert retokenised(tokeniser_for([FRENCH] * 10, [None] * 10, [source]), source) == FRENCH.words
    found = finished(FRENCH, PREDICTED, source)
    assert found.comments == ("text = Parle du hibou.",)
    assert found.fine_tags == ("V", "P+D", "P+D", "N", "PON")
    assert [row | {"XPOS": "_"} for row in found.rows()] == FRENCH.rows()


def test_a_sources_own_lemmas_spaces_and_notes_are_carried_over():
    source = conllu("""
        1 Parle PARLER V _ _ 0 top _ Gloss=speak
        2 de DE P _ _ 1 mod _ _
        3 le LE D _ _ 4 det _ SpaceAfter=No
        4 hibou HIBOU N _ _ 2 comp _ _
        5 . . PON _ _ 1 punct _ _
    """)
    target = DependencyTree(FRENCH.words, FRENCH.tags, FRENCH.heads, FRENCH.relations)
    found = finished(target, PREDICTED, source)
    assert found.comments == ("text = Parle de lehibou .",)
    assert [(each.lemma, each.misc) for each in found.tokens[:1]] == [("PARLER", (("Gloss", "speak"),))]


def test_a_sources_contraction_stays_even_if_the_target_has_none():
    assert finished(PREDICTED, PREDICTED, FRENCH).comments == ("text = Parle du hibou.",)
