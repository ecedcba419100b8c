import json
import random

import numpy as np
import pytest

import neuraltb
from neuraltb import InputError
from neuraltb.cli import main
from tests.tiny import tree

RIGHT, WRONG = tree("(S (NP (X a) (X b)) (X c))"), tree("(S (X a) (VP (X b) (X c)))")


def difference(one, other, **options):
    return neuraltb.evaluate([RIGHT] * len(one), one, against=other, **options).difference


def test_equal_outputs_do_not_differ():
    found = difference([RIGHT, WRONG] * 10, [RIGHT, WRONG] * 10)
    assert (found.f1, found.low, found.high, found.p_value) == (0, 0, 0, 1)


def test_a_gain_on_two_sentences_may_be_chance_and_one_on_twenty_is_not():
    few, many = (difference([RIGHT] * 40, [WRONG] * n + [RIGHT] * (40 - n)) for n in (2, 20))
    assert (few.f1, few.low, many.f1) == (2.5, 0, 25)
    assert few.p_value == pytest.approx(2 * (38 / 40) ** 40, abs=0.02) and "may be chance" in str(few)
    assert many.low > 15 and many.p_value < 0.001


def test_the_interval_is_that_of_resampling_sentences_one_by_one():
    draw = random.Random(1)
    one, other = ([RIGHT if draw.random() < share else WRONG for _ in range(200)] for share in (0.8, 0.7))
    gains = np.array([50 * ((a == RIGHT) - (b == RIGHT)) for a, b in zip(one, other, strict=True)])
    means = np.random.default_rng(2).choice(gains, (5000, 200)).mean(1)
    found = difference(one, other)
    assert [found.low, found.high] == pytest.approx(np.percentile(means, [2.5, 97.5]), abs=0.3)


def test_the_command_compares_by_either_way_of_counting(tmp_path, capsys):
    for name, trees in {"gold": [RIGHT] * 9, "other": [WRONG] * 9}.items():
        neuraltb.Treebank(trees).write(tmp_path / name)
    (tmp_path / "prm").write_text("LABELED 1\n")
    arguments = ["evaluate", *[str(tmp_path / "gold")] * 2, "--against", str(tmp_path / "other")]
    for more in ([], ["--params", str(tmp_path / "prm")]):
        assert main([*arguments, "--json", *more]) == 0
        assert json.loads(capsys.readouterr().out)["difference"]["low"] == 50
    assert main(arguments) == 0 and "+50.00 F1, is unlikely to be chance" in capsys.readouterr().out
    with pytest.raises(InputError, match="sentence 2"):
        difference([RIGHT] * 2, [RIGHT])
