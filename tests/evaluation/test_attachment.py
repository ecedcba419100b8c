import io
import json
import random
from dataclasses import replace

import pytest

import neuraltb
from neuraltb import DependencyTree, InputError
from neuraltb.cli import main
from neuraltb.treebank.reading import read_string
from tests.tiny import SAMPLE, SOURCE, TARGET


def arcs(words, heads, relations):
    return DependencyTree(words.split(), ["X"] * len(heads), heads, relations.split())


GOLD = arcs("Owls hunt mice .", [2, 0, 2, 2], "nsubj root obj punct")


def test_heads_relations_subtypes_and_punctuation():
    predicted = arcs("Owls hunt mice .", [2, 0, 2, 3], "nsubj:pass root obl punct")
    score = neuraltb.evaluate([GOLD], [predicted])
    assert (score.uas, score.las, score.f1, score.exact_match) == (75, 50, 50, 0)
    assert (score.uas_without_punctuation, score.las_without_punctuation) == pytest.approx((100, 200 / 3))
    assert score.confusions == (("obj", "obl", 1),) and score.by_label["punct"] == (0, 1, 1)
    assert neuraltb.evaluate([GOLD], [predicted], whole=True).las == score.las_without_punctuation


@pytest.mark.parametrize("whole", [False, True])
def test_a_contraction_does_not_shift_the_words_after_it(whole):
    gold = arcs("Il parle de le grand chat", [2, 0, 6, 6, 6, 2], "nsubj root case det amod obl")
    predicted = arcs("Il parle du grand chat", [2, 0, 5, 5, 2], "nsubj root case amod obl")
    assert neuraltb.evaluate([gold], [predicted], whole=whole).arcs == (4, 6, 5)


def random_conllu(text, draw):
    """The text is cut anywhere, and `du` may stay a word or be a multiword token."""
    words, spans = [], {}
    for chunk in text.split():
        if chunk == "du" and draw.random() < 0.7:
            spans[len(words) + 1] = f"{len(words) + 1}-{len(words) + 2}\tdu" + "\t_" * 8
            words += ["de", draw.choice(["le", "le", "lo"])]
        else:
            cut = draw.randrange(len(chunk)) if chunk != "du" and draw.random() < 0.2 else 0
            words += filter(None, [chunk[:cut], chunk[cut:]])
    lines = []
    for at, word in enumerate(words, 1):
        head, relation = (
            max(at - draw.choice([1, 1, 1, 2]), int(at > 1)),
            draw.choice(["obj", "obj:x", "obl"]),
        )
        lines += [spans[at]] if at in spans else []
        lines.append(f"{at}\t{word}\t_\t{draw.choice('XXY')}\t_\t_\t{head}\t{relation}\t_\t_")
    return "\n".join(lines) + "\n\n"


@pytest.mark.parametrize("seed", range(5))
def test_the_scores_are_those_of_the_conll_2018_script(seed):
    udeval = pytest.importorskip("udtools.udeval")
    draw = random.Random(seed)
    vocabulary = ["owls", "hunting", "mice", "l'eau", ",", "...", "1,5", "du", "du"]
    texts = [" ".join(["barn", *draw.choices(vocabulary, k=8)]) for _ in range(30)]
    files = ["".join(random_conllu(text, draw) for text in texts) for _ in range(2)]
    theirs = udeval.evaluate(*(udeval.load_conllu(io.StringIO(each), "file", {}) for each in files))
    ours = neuraltb.evaluate(*(read_string(each, "file", "conllu") for each in files))
    wanted = [100 * theirs[name].f1 for name in ("UAS", "LAS", "Words", "UPOS")]
    assert [ours.uas, ours.las, ours.tokens, ours.tagging] == pytest.approx(wanted)
    assert 0 < ours.las < ours.uas < ours.tokens < 100


def test_the_published_figures_of_a_rule_based_converter(data):
    score = neuraltb.evaluate(*(data / f"icelandic-ud/eval-{name}.conllu" for name in ("gold", "rules")))
    found = score.uas_without_punctuation, score.las_without_punctuation
    assert found == pytest.approx((88.1, 82.9), abs=0.05)


def test_the_command_gives_json_and_compares_two_outputs(tmp_path, capsys):
    worse = [replace(tree, relations=("dep", *tree.relations[1:])) for tree in SOURCE]
    neuraltb.Treebank(worse).write(tmp_path / "worse.conllu")
    line = ["evaluate", *[str(SAMPLE / "source.conllu")] * 2, f"--against={tmp_path / 'worse.conllu'}"]
    assert main([*line, "--json"]) == 0
    found, words = json.loads(capsys.readouterr().out), sum(len(tree.words) for tree in SOURCE)
    assert (found["uas"], found["las"]) == (100, 100)
    assert found["difference"]["f1"] == pytest.approx(100 * len(SOURCE) / words)
    assert main(line) == 0 and "LAS, is unlikely to be chance" in capsys.readouterr().out


def test_what_cannot_be_scored_is_refused(tmp_path):
    with pytest.raises(InputError, match=r"target.mrg:1: these are brackets, .* gold dependencies"):
        neuraltb.evaluate(SOURCE, TARGET)
    with pytest.raises(InputError, match="these are brackets"):
        neuraltb.evaluate([GOLD], TARGET, subset=True)
    with pytest.raises(InputError, match="sentence 1 differs"):
        neuraltb.evaluate(SOURCE[1:], SOURCE[:-1])
    (tmp_path / "prm").write_text("LABELED 1\n")
    with pytest.raises(InputError, match="leave out --params"):
        neuraltb.evaluate(SOURCE, SOURCE, params=tmp_path / "prm")
