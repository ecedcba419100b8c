import pytest

from neuraltb.errors import InputError
from neuraltb.treebank import read


@pytest.fixture
def saved(tmp_path):
    """Save text or bytes, under a name that says nothing of the format, and give the path."""

    def save(content, name="input"):
        path = tmp_path / name
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return path

    return save


@pytest.fixture
def lines(saved):
    """Read content as a treebank, and give each tree's line of brackets."""
    return lambda content, **options: [str(tree) for tree in read(saved(content), **options)]


@pytest.fixture
def refusal(saved):
    """Give the line and the cause with which content is refused."""

    def refuse(content, reader=read):
        path = saved(content)
        with pytest.raises(InputError) as caught:
            reader(path)
        assert caught.value.location.file == str(path)
        return caught.value.location.line, caught.value.cause

    return refuse
