import pytest

import neuraltb
from neuraltb import InputError
from neuraltb.cli import main
from neuraltb.parsing.collaborative import WEIGHTS_TRIED
from tests.tiny import DEV, QUICK, TARGET, TEST


@pytest.fixture(scope="module")
def weak():
    return neuraltb.train(
        TARGET[:15], dev=DEV[:5], **QUICK | {"width": 32, "epochs": 25, "learning_rate": 0.01}
    )


def f1(model, **options):
    return neuraltb.evaluate(TEST, neuraltb.parse(TEST, model=model, **options)).f1


def test_a_better_partner_helps_and_weight_zero_switches_it_off(weak, model):
    assert f1(weak, partner=model) > f1(weak) + 2
    assert neuraltb.parse(TEST, model=weak, partner=model, partner_weight=0) == weak.parse(TEST)
    assert neuraltb.parse(TEST, model=weak, partner=[model, model]) == neuraltb.parse(
        TEST, model=weak, partner=model
    )


def test_tuning_takes_the_best_weight_on_dev(weak, model, capsys):
    tuned = f1(weak, partner=model, dev=TEST)
    assert f"dev F1 {tuned:.2f}, and {f1(weak):.2f} with no partner" in capsys.readouterr().err
    fixed = [f1(weak, partner=model, partner_weight=weight) for weight in WEIGHTS_TRIED]
    assert tuned == max(fixed) > min(fixed)


def test_the_command_keeps_blank_lines_and_meets_constraints_too(model_folder, tmp_path, capsys):
    (tmp_path / "in.txt").write_text("The dog sleeps .\n\nHello\n")
    (tmp_path / "c").write_text('{"sentence": 1, "require": [[1, 3, "PP"]]}')
    options = [f"--{name}={model_folder}" for name in ("model", "partner", "partner")]
    assert (
        main(["parse", str(tmp_path / "in.txt"), *options, f"--constraints={tmp_path / 'c'}", "--out=-"]) == 0
    )
    first, blank, last = capsys.readouterr().out.splitlines()
    assert "(PP" in first and not blank and "Hello" in last


def test_a_weight_needs_a_partner(model):
    with pytest.raises(InputError, match="give a partner"):
        neuraltb.parse(TEST, model=model, partner_weight=1)
