"""Bytes in, text out: by the file's own mark, else as UTF-8, else as the user says, else by the evidence."""

import codecs
import re

from neuraltb.errors import InputError, Location
from neuraltb.files.code_pages import NAMES, plausible_encodings
from neuraltb.files.notices import notify

_MARKS = {  # The mark of UTF-32 starts with that of UTF-16, so it comes first.
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8",
}
_SAMPLE_BYTES = 2**16
_CONTROL = re.compile(r"[\x00-\x08\x0e-\x19\x1c-\x1f]")


def looks_binary(start: bytes, encoding: str | None) -> bool:
    """Tell from its first bytes whether a file is something other than text."""
    sample = start[:_SAMPLE_BYTES]
    if encoding and re.search("16|32", encoding):
        return False
    evident = _self_evident(sample)
    text = sample.decode(evident or "utf-8", "replace")
    is_noise = (bool(evident) or "\ufffd" in text[:-1]) and len(_CONTROL.findall(text)) > 3 + len(text) / 20
    return is_noise or "\0" in text or text.startswith("%PDF-")


def decode(data: bytes | bytearray, name: str, encoding: str | None) -> str:
    """Decode a whole file, or say where and why it cannot be done."""
    if evident := _self_evident(data[:_SAMPLE_BYTES]):
        return _decode_as(data, name, evident, remedy="the file starts in that encoding, so mend the rest")
    try:
        text = data.decode("utf-8")
    except UnicodeDecodeError as error:
        if not encoding and (declared := _declared(data, name)):
            remedy = "mend the file, or the encoding in its first line, or give --encoding"
            return _decode_as(data, name, declared, remedy=remedy)
        return _decode_as(data, name, encoding or _guess(data, name, error.start))
    if encoding and "\0" not in text and re.match(r"utf.?(16|32)", encoding, re.IGNORECASE):
        return text  # In those encodings every space would have a zero byte.
    if encoding:
        as_told = _decode_as(data, name, encoding, "strict" if text.isascii() else "replace")
        if text.isascii() or "\0" in text:
            return as_told
        # One option serves all the inputs of a job, and other encodings do not form UTF-8 by chance.
        if as_told != text:
            notify(name, f"plainly UTF-8, and so not read as {encoding}")
    return text


def _self_evident(sample: bytes | bytearray) -> str | None:
    """Recognise a byte-order mark, or UTF-16 without one by the zero half of its spaces and ASCII letters."""
    for mark, encoding in _MARKS.items():
        if sample.startswith(mark):
            return encoding
    even, odd = sample[::2].count(0), sample[1::2].count(0)
    if max(even, odd) > max(1, len(sample) / 20, 4 * min(even, odd)):
        return "utf-16-be" if even > odd else "utf-16-le"
    return None


def _declared(data: bytes | bytearray, name: str) -> str | None:
    """The encoding that an XML file names in its first line."""
    found = re.match(rb"""\s*<\?xml[^>]{0,200}encoding\s*=\s*["']([\w.:-]+)""", data)
    if not found:
        return None
    try:
        "".encode(declared := found[1].decode())
    except (LookupError, ValueError):
        cause = f"the file declares the unknown encoding {declared}: name the right one with --encoding"
        raise InputError(cause, Location(name, 1)) from None
    return declared


def _decode_as(
    data: bytes | bytearray,
    name: str,
    encoding: str,
    errors: str = "strict",
    remedy: str = "mend the file, or change --encoding",
) -> str:
    try:
        return data.decode(encoding, errors)
    except UnicodeDecodeError as error:
        line = data[: error.start].decode(encoding, "replace").count("\n") + 1
        cause = f"the byte 0x{data[error.start]:02X} is not {encoding}: {remedy}"
        raise InputError(cause, Location(name, line)) from None
    except (LookupError, ValueError):
        raise InputError(f"--encoding {encoding} is not a known encoding of text", Location(name)) from None


def _guess(data: bytes | bytearray, name: str, first_bad: int) -> str:
    """Choose the one legacy encoding that makes sense of the file. With none or several, refuse."""
    encodings = plausible_encodings(data)
    if len(encodings) == 1:
        notify(name, f"read as {NAMES[encodings[0]]}; if that is wrong, give --encoding")
        return encodings[0]
    if encodings:
        start = max(data.rfind(b" ", 0, first_bad) + 1, first_bad - 12, 0)
        word = data[start : first_bad + 12].split()[0]
        readings = " or ".join(f"{each} ({word.decode(each, 'ignore')!r})" for each in encodings)
        cause = f"the encoding is ambiguous, and could be {readings}: name it with --encoding"
    else:
        cause = (
            f"the byte 0x{data[first_bad]:02X} is not UTF-8, and the encoding is ambiguous: "
            "name it with --encoding, or mend the file if it is damaged or mixes encodings"
        )
    raise InputError(cause, Location(name, data.count(b"\n", 0, first_bad) + 1))
