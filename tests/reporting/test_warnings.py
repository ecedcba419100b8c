import codecs
import random
from dataclasses import replace

import pytest

import neuraltb
from neuraltb.cli import main
from tests.conversion.test_methods import renamed
from tests.tiny import SOURCE, TARGET


def foreign(sentence):
    return replace(sentence, words=[codecs.encode(word, "rot13") for word in sentence.words])


def alarms(path):
    return [line for line in path.read_text().splitlines() if 'role="alert"' in line]


@pytest.mark.parametrize(
    ("change", "method", "message"),
    [
        (foreign, "learned", "in another language"),
        (renamed, "auto", "another source scheme"),
        (renamed, "learned", "another source scheme"),
    ],
)
def test_another_language_or_scheme_is_warned_of(model_folder, change, method, message, tmp_path, capsys):
    source, out, page = (tmp_path / name for name in ("source", "out", "page"))
    neuraltb.Treebank(map(change, SOURCE[:60])).write(source)
    line = [f"--model={model_folder}", f"--method={method}", f"--confidence={tmp_path / 'confidence.jsonl'}"]
    for command in (["convert", source, f"--out={out}", *line], ["report", source, out, f"--out={page}"]):
        assert main([*map(str, command)]) == 0
        assert any(message in said for said in capsys.readouterr().err.split("Warning: ")[1:])
    assert message in alarms(page)[0] and "That estimate is unreliable" in page.read_text()


def test_a_source_that_suits_gets_no_warning(model, tmp_path, capsys):
    for source in (SOURCE, SOURCE[:1]):
        neuraltb.report(source, neuraltb.convert(source, model=model), tmp_path / "page")
        assert "Warning" not in capsys.readouterr().err and not alarms(tmp_path / "page")
    assert "by the <b>learned</b> method" in (tmp_path / "page").read_text()


def test_parse_and_dependency_models_warn_too(model, arc_model, tmp_path, capsys):
    neuraltb.parse([list("我们喜欢在晚上看星星")], model=model)
    assert "Warning: the input seems to be in another language" in capsys.readouterr().err
    source = [*map(foreign, TARGET[:40])]
    neuraltb.report(source, neuraltb.convert(source, model=arc_model, method="learned"), tmp_path / "page")
    assert "in another language" in alarms(tmp_path / "page")[0]


def test_with_no_confidences_senseless_tags_are_the_sign(tmp_path):
    draw = random.Random(1)
    senseless = [replace(each, tags=draw.sample(each.tags, len(each.tags))) for each in TARGET]
    for converted, count in ((TARGET, 0), (senseless, 1)):
        neuraltb.report(TARGET, converted, tmp_path / "page", most=1)
        assert len(alarms(tmp_path / "page")) == count
