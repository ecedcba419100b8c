import pytest
from hypothesis import given
from hypothesis import strategies as st

from neuraltb.errors import InputError
from neuraltb.treebank import MAX_WORDS, read_sentences


def words(source, **options):
    return [list(sentence.words) for sentence in read_sentences(source, **options)]


def test_blank_lines_keep_their_place(saved):
    assert words(saved("\na\tb  c \n \n10\xa0000 m\n\n")) == [[], ["a", "b", "c"], [], ["10\xa0000", "m"], []]


@pytest.mark.parametrize(
    "line",
    [
        "( see above )",
        "(see above)",
        "(a) Owls hunt (at night) .",
        "( see ( Smith 2001 ) ) .",
        "( ( a ) b )",
        "(",
        ") (",
        "# 1 is the best",
        "<b> bold </b>",
        "[sic] and/or so",
        "1\tOwls hunt",
        "1 2 3 4 5 6 seven 8 9 10",
        "/* not closed",
    ],
)
@pytest.mark.parametrize("rest", [[], ["Mice hide ."]])
def test_text_that_only_starts_like_a_treebank(saved, line, rest):
    assert words(saved("\n".join([line, *rest]))) == [each.split() for each in [line, *rest]]


def test_text_that_quotes_a_tree(saved):
    assert len(words(saved("A tree :\n(S (N a))\nThat was a small tree .\nThis is text ."))) == 4
    assert len(words(saved("Owls hunt .\n(see (Smith 2001))"))) == 2


@pytest.mark.parametrize(
    "content", ["(S (NP (DT The", "( (S (N a) (N b))\n", "(s (n a) (n b)))\n", "(S (N a)) and"]
)
def test_a_damaged_treebank_is_not_text(refusal, content):
    assert refusal(content, read_sentences)[0] == 1


def test_a_line_that_is_too_long_leaves_a_blank_when_skipped(saved, refusal):
    content = f"a\n{'b ' * (MAX_WORDS + 1)}\nc\n"
    assert refusal(content, read_sentences) == (2, "the sentence has 1,501 words, and the limit is 1,500")
    assert words(saved(content), skip_bad=True) == [["a"], [], ["c"]]


def test_lists_of_words():
    assert words([["a b", "("], []]) == [["a b", "("], []]
    for bad, cause in [
        (["It", "works"], "not a string"),
        ([["a", ""]], "'' is not a word"),
        ([[1]], "1 is not"),
    ]:
        with pytest.raises(InputError, match=cause):
            read_sentences(bad)


def test_running_text(saved):
    path = saved("Night\n\nDr. Owl didn't see\nthe well-known mouse (at 3:15)... It cost $5.50, e.g. here.\n")
    assert [(" ".join(text.words), text.location.line) for text in read_sentences(path, raw=True)] == [
        ("Night", 1),
        ("Dr. Owl did n't see the well-known mouse ( at 3:15 ) ...", 3),
        ("It cost $ 5.50 , e.g. here .", 4),
    ]


def test_lines_of_unwrapped_text_are_paragraphs():
    assert words([f"A title\n{'Owls hunt. ' * 30}"], raw=True)[:2] == [["A", "title"], ["Owls", "hunt", "."]]


def test_running_text_in_other_languages():
    assert words(["我们喜欢音乐。你呢？"], raw=True, language="zh-CN")[0] == ["我们", "喜欢", "音乐", "。"]
    assert words(["Hún kom 3. maí. Já."], raw=True, language="is") == [
        ["Hún", "kom", "3.", "maí", "."],
        ["Já", "."],
    ]
    with pytest.raises(InputError, match="not a language code"):
        read_sentences(["a"], raw=True, language="English")


@given(st.text() | st.text("aB1 .\n'’-:\"😀\xad\u200b"), st.sampled_from(["en", "de", "zh", "xx"]))
def test_running_text_loses_only_white_space(text, language):
    found = words([text], raw=True, language=language)
    assert "".join(word for sentence in found for word in sentence) == "".join(text.split())
