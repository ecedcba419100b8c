import pytest

from neuraltb import api
from neuraltb.cli import main
from tests.tiny import SAMPLE


@pytest.mark.parametrize(
    ("line", "ending"),
    [
        ("convert a --model m --otu b", "no flag --otu. Did you mean --out?"),
        ("train a --out b --batch_tokens=5", "no flag --batch_tokens. Did you mean --batch-tokens?"),
        ("train a --out b --enc none", "Did you mean --encoder or --encoding?"),
        ("inspect a --zebra", "no flag --zebra."),
        ("covnert a", "no command 'covnert'. Did you mean convert?"),
    ],
)
def test_a_misspelling_gets_its_nearest_match(capsys, line, ending):
    with pytest.raises(SystemExit, match="2"):
        main(line.split())
    assert capsys.readouterr().err.strip().endswith(ending)


def test_a_file_may_be_named_like_a_flag_after_two_dashes(capsys):
    assert main(["inspect", "--", "--odd"]) == 2
    assert "--odd: " in capsys.readouterr().err


@pytest.mark.parametrize(("command", "old"), [("export --to text", "out"), ("train", "out/neuraltb.json")])
def test_an_output_that_exists_is_named_before_the_work(tmp_path, monkeypatch, capsys, command, old):
    def stop(*arguments, **settings):
        raise KeyboardInterrupt

    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(api, command.split()[0], stop)
    line = [*command.split(), str(SAMPLE / "dev.mrg"), "--out", "out"]
    assert main(line) == 130 and "exists" not in capsys.readouterr().err
    (tmp_path / old).parent.mkdir(exist_ok=True)
    (tmp_path / old).write_text("old")
    assert main(line) == 130 and "out exists, and will be replaced" in capsys.readouterr().err
