import bz2
import gzip
import lzma

import pytest

from neuraltb.errors import InputError
from neuraltb.files import BinaryFileError, read_text
from neuraltb.files.reading import MAX_LINE_BYTES


@pytest.fixture
def reread(tmp_path):
    def save_and_read(data, encoding=None):
        (tmp_path / "file").write_bytes(data)
        return read_text(tmp_path / "file", encoding)

    return save_and_read


def tree(sentence):
    return f"(S {' '.join(f'(NN {word})' for word in sentence.split())})\n"


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32"])
@pytest.mark.parametrize("newline", ["\n", "\r\n", "\r"])
def test_unicode_and_line_ends(reread, encoding, newline):
    text = tree("þú 一 猫 😀 a\u2028b") * 2
    assert reread(text.replace("\n", newline).encode(encoding)) == text


@pytest.mark.parametrize("module", [gzip, bz2, lzma])
def test_compression(reread, module):
    data = module.compress(b"some text\n" * 100)
    assert reread(data) == "some text\n" * 100
    with pytest.raises(InputError, match="damaged"):
        reread(data[:-12])


def test_files_joined_with_their_marks(reread):
    assert reread("a\n".encode("utf-8-sig") * 2) == "a\na\n"


@pytest.mark.parametrize("layout", [str, tree])
@pytest.mark.parametrize(
    ("sentence", "encoding"),
    [
        ("a café", "latin-1"),
        ("from 5°C to 9°C", "latin-1"),
        ("Owl® × 2 – 3", "cp1252"),
        ("Müller met a naïve señor at 5 °C", "latin-1"),
        ("Þá fór ég í bæinn og það var óþægilegt", "latin-1"),
        ("Die Größe der Bäume überrascht", "latin-1"),
        ("Où est l'élève ? À côté , déjà", "latin-1"),
        ("“ It ’s 5 € ” — she said …", "cp1252"),
        ("我们 明天 去 学校 看 书 。", "gb18030"),
        ("我們 明天 去 學校 看 書 。", "gb18030"),
        ("我們 明天 去 學校 看 書 。", "big5"),
        ("经济 发展 很 快", "gb18030"),
        ("經濟 發展 很 快", "big5"),
    ],
)
def test_legacy_encodings_are_worked_out_and_named(reread, capsys, layout, sentence, encoding):
    assert reread(layout(sentence).encode(encoding)) == layout(sentence)
    assert "--encoding" in capsys.readouterr().err


@pytest.mark.parametrize(
    ("sentence", "encoding"),
    [
        ("Příliš těžká řeč", "cp1250"),
        ("Była późna jesień , są święta", "iso8859-2"),
        ("Çocuklar dışarı çıktığı için üzgün", "cp1254"),
        ("Мы идём в школу и читаем книги", "cp1251"),
        ("Мы читаем книгу", "koi8-r"),
        ("Πάμε στο σχολείο", "iso8859-7"),
        ("우리는 내일 학교에 간다", "euc_kr"),
        ("私 は 学校 へ 行きます", "shift_jis"),
        ("私 は 学校 へ 行きます", "euc_jp"),
        ("的", "gb18030"),
    ],
)
def test_other_encodings_are_asked_for_and_not_misread(reread, sentence, encoding):
    data = f"\n{tree(sentence)}".encode(encoding)
    with pytest.raises(InputError, match=r"file:2: .*ambiguous.*--encoding"):
        reread(data)
    assert reread(data, encoding) == f"\n{tree(sentence)}"


def test_damaged_utf8_is_not_taken_for_latin_1(reread):
    with pytest.raises(InputError, match="file:2: the byte 0xE9"):
        reread("señor\n".encode() + "café\n".encode("latin-1") * 20)


def test_a_named_encoding_does_not_spoil_unicode_files(reread):
    assert reread("café".encode(), "latin-1") == reread("café".encode("utf-16"), "latin-1") == "café"


@pytest.mark.parametrize(
    ("encoding", "cause"), [("ascii", "is not ascii"), ("elvish", "known"), ("hex", "known")]
)
def test_a_wrong_encoding(reread, encoding, cause):
    with pytest.raises(InputError, match=cause):
        reread(b"caf\xe9", encoding)


@pytest.mark.parametrize(
    "data", [bytes(range(256)), b"\0" * 100, b"PK\3\4\x14\0\0\0\x08\0abc", b"%PDF-1.4\n"]
)
def test_binary_files(reread, data):
    with pytest.raises(BinaryFileError):
        reread(data)


@pytest.mark.parametrize(
    ("start", "cause"),
    [
        (b"\xef\xbb\xbf", "starts in that encoding"),
        (b'<?xml version="1.0" encoding="elvish"?>', "declares the unknown encoding elvish"),
        (b'<?xml version="1.0" encoding="ascii"?>', "the encoding in its first line"),
    ],
)
def test_a_file_that_names_the_wrong_encoding_is_blamed_and_not_the_option(reread, start, cause):
    with pytest.raises(InputError, match=f"file:1: .*{cause}"):
        reread(start + b"caf\xe9 noir")


def test_control_characters_alone_do_not_make_a_file_binary(reread):
    assert reread(b"a \1\1\1\1\1\n") == "a \1\1\1\1\1\n"


def test_a_file_padded_with_zeros_by_a_crash(reread):
    with pytest.raises(InputError, match="file:50001: there is a zero byte"):
        reread(b"a\n" * 50_000 + b"\0" * 9)


def test_the_line_limit(reread):
    assert len(reread(b"a\n" + b"b" * MAX_LINE_BYTES + b"\nc")) == MAX_LINE_BYTES + 4
    with pytest.raises(InputError, match="file:2: the line is longer"):
        reread(gzip.compress(b"a\n" + b"b" * (MAX_LINE_BYTES + 1) + b"\nc"))


def test_paths_that_are_not_files(tmp_path):
    with pytest.raises(InputError, match="no such file"):
        read_text(tmp_path / "missing")
    with pytest.raises(InputError, match="this is a folder"):
        read_text(tmp_path)
