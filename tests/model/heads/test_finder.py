import json
import subprocess
import sys
from dataclasses import replace
from pathlib import Path

import pytest
from hypothesis import given

import neuraltb
from neuraltb.errors import InputError
from neuraltb.model.heads import learn_heads, load_heads
from neuraltb.treebank import Bracket, Tree, Treebank, read
from neuraltb.treebank.pairing import match_pairs
from tests.model.heads.trees import any_tree, tree, twin

SAMPLE = Path(neuraltb.__file__).parent / "sample"
MARKED = [
    tree("(S (NP D/the N-HD/dog) (VP-HD V-HD/saw (NP D/a N-HD/cat)))"),
    tree("(S (NP (NP-HD N-HD/dogs) C/and (NP-HD N-HD/cats)) (VP-HD V-HD/sleep))"),
    tree("(S (NP D/a A/big N-HD/cat) (VP-HD V-HD/slept))"),
]


@pytest.fixture(scope="module")
def finder():
    return learn_heads(read(SAMPLE / "target.mrg"), read(SAMPLE / "paired.conllu"))


def test_marks_teach_several_heads_in_a_phrase():
    learned = learn_heads(MARKED)
    unseen = tree("(S (NP (NP D/a N/hen) C/or (NP N/geese)) (VP V/ate (NP D/the N/corn)))")
    assert learned.head_children(unseen) == {
        (0, 2): [(1, 2)],
        (0, 4): [(0, 2), (3, 4)],
        (5, 7): [(6, 7)],
        (4, 7): [(4, 5)],
        (0, 7): [(4, 7)],
    }
    found = learned.dependencies(unseen)
    assert found.heads == (2, 5, 2, 2, 0, 7, 5)
    assert found.relations == ("dep",) * 4 + ("root", "dep", "dep")


def test_marks_in_the_input_are_not_looked_at():
    found = learn_heads(MARKED).dependencies(tree("(S (NP-HD D-HD/the N/dog) (VP V/slept))"))
    assert (found.heads, found.fine_tags) == ((2, 3, 0), ("D", "N", "V"))


def test_a_lower_head_word_decides_a_higher_head():
    learned = learn_heads(
        [tree("(X (Y-HD A/a B-HD/up A/a) C/c)"), tree("(X (Y A/a B-HD/down A/a) C-HD/c)")] * 3
    )
    assert learned.dependencies(tree("(X (Y A/z B/up A/z) C/c)")).heads == (2, 0, 2, 2)
    assert learned.dependencies(tree("(X (Y A/z B/down A/z) C/c)")).heads == (2, 4, 2, 0)


def test_pairs_teach_chains_of_siblings_and_their_relations():
    lists = [tree("(NP N/a C/or N/b)"), tree("(NP N/c C/or N/d C/or N/e)")]
    paired = [
        twin(lists[1], (0, 1, 1, 3, 3), "ROOT cc conj cc conj"),
        twin(lists[0], (0, 1, 1), "ROOT cc conj"),
    ]
    found = learn_heads(lists, paired).dependencies(tree("(NP N/v C/or N/w C/or N/x C/or N/y)"))
    assert found.heads == (0, 1, 1, 3, 3, 5, 5)
    assert found.relations == ("ROOT", *("cc", "conj") * 3)


def test_pairs_may_cross_the_brackets_and_lack_relations():
    crossed = tree("(S (X A/a B/b) (Y C/c D/d))")
    found = learn_heads([crossed], [twin(crossed, (3, 4, 0, 0))]).dependencies(crossed)
    assert (found.heads, found.relations) == ((3, 1, 0, 3), ("dep", "dep", "root", "dep"))


def test_it_generalises_on_the_sample():
    trees = read(SAMPLE / "target.mrg")
    twins = match_pairs(trees, read(SAMPLE / "paired.conllu"))
    pairs = [pair for pair in zip(trees, twins, strict=True) if pair[1]]
    learned = learn_heads(*zip(*pairs[::2], strict=True))
    found = [(learned.dependencies(each), gold) for each, gold in pairs[1::2]]
    for column, least in (("heads", 0.9), ("relations", 0.75), ("tags", 0.85)):
        right = [a == b for pair in found for a, b in zip(*(getattr(t, column) for t in pair), strict=True)]
        assert sum(right) / len(right) > least, column


@given(any_tree)
def test_any_tree_gets_one_root(finder, given_tree):
    found = finder.dependencies(given_tree)
    assert (found.words, found.heads.count(0)) == (given_tree.words, 1)
    assert [name == "root" for name in found.relations] == [head == 0 for head in found.heads]
    flat = replace(given_tree, brackets=())
    assert finder.governors([given_tree, flat]) == [found.heads, finder.dependencies(flat).heads]


def test_deep_wide_and_empty_trees(finder):
    deep = Tree(("a",) * 1200, ("NN",) * 1200, tuple(Bracket(at, 1200, "NP") for at in range(1200)))
    assert finder.dependencies(deep).heads.count(0) == 1
    assert finder.dependencies(tree(f"(NP {'NN/a ,/, ' * 100})")).heads.count(0) == 1
    assert finder.dependencies(Tree((), (), ())).words == ()


def test_its_conllu_reads_back(finder, tmp_path):
    found = finder.dependencies(replace(read(SAMPLE / "test.mrg")[0], id="s1", comments=("checked",)))
    Treebank([found]).write(tmp_path / "out.conllu")
    [again] = read(tmp_path / "out.conllu")
    assert (again, again.id, again.comments) == (found, "s1", ("checked",))


def test_a_saved_finder_is_the_same(finder, tmp_path):
    finder.save(tmp_path / "model")
    finder.save(tmp_path / "model")
    loaded = load_heads(tmp_path / "model")
    trees = read(SAMPLE / "test.mrg")
    assert list(map(loaded.dependencies, trees)) == list(map(finder.dependencies, trees))


def test_another_process_learns_the_same_bytes_without_torch(finder, tmp_path):
    script = (
        "import sys; from neuraltb.treebank import read; from neuraltb.model.heads import learn_heads;"
        "learn_heads(read(sys.argv[1]), read(sys.argv[2])).save(sys.argv[3]);"
        "assert 'torch' not in sys.modules"
    )
    paths = [SAMPLE / "target.mrg", SAMPLE / "paired.conllu", tmp_path / "theirs"]
    subprocess.run([sys.executable, "-c", script, *paths], check=True)
    finder.save(tmp_path / "ours")
    for name in ("neuraltb.json", "weights.safetensors"):
        assert (tmp_path / "ours" / name).read_bytes() == (tmp_path / "theirs" / name).read_bytes()


def test_saving_spares_other_files(finder, tmp_path):
    (tmp_path / "notes.txt").write_text("mine")
    with pytest.raises(InputError, match=r"holds notes\.txt"):
        finder.save(tmp_path)


@pytest.mark.parametrize(
    ("damage", "message"),
    [
        (lambda manifest: manifest.update(kind="parser"), "this is a parser, and a head finder is needed"),
        (lambda manifest: manifest["models"].pop("head"), "lacks 'head'"),
        (lambda manifest: manifest["models"]["head"]["features"]["word"].pop(), "weights do not fit"),
        (lambda manifest: manifest["models"]["head"]["features"].update(colour=[]), "unknown feature"),
    ],
)
def test_a_damaged_folder_is_refused(tmp_path, damage, message):
    learn_heads(MARKED).save(tmp_path / "model")
    path = tmp_path / "model" / "neuraltb.json"
    manifest = json.loads(path.read_text())
    damage(manifest)
    path.write_text(json.dumps(manifest))
    with pytest.raises(InputError, match=message):
        load_heads(tmp_path / "model")


def test_nothing_to_learn_from_is_refused():
    plain, single = tree("(S N/dogs V/bark)"), tree("(S V/go)")
    with pytest.raises(InputError, match=r"no heads to learn from.*-HD.*--paired"):
        learn_heads([plain])
    with pytest.raises(InputError, match="none of the 1 paired"):
        learn_heads([plain], [twin(single, (0,))])
    with pytest.raises(InputError, match="no paired tree has a phrase"):
        learn_heads([single], [twin(single, (0,))])
    with pytest.raises(InputError, match="--paired has brackets"):
        learn_heads([plain], [plain])


def test_unmarked_phrases_are_counted(capsys):
    learn_heads([*MARKED, tree("(S N/dogs V/bark)")])
    assert "no child is marked -HD: 1." in capsys.readouterr().err
