"""Turning a text file's bytes into UTF-8 with plain line ends."""

import codecs
import re

from yearclass.errors import DataError

_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_WESTERN = {"cp1252": "Western Windows (cp1252)", "mac_roman": "Mac Roman", "cp850": "DOS Western (cp850)"}
_LONGEST_ACCENTED_RUN = 3  # letters; a longer run is a word of another alphabet
_SURROGATES = 0xDC00  # `surrogateescape` keeps a byte that is not UTF-8 as this plus the byte
_USUAL = set("àáâãäåæçèéêëíîïñóôõöøùúûüßÀÁÂÄÅÇÉÈÎÑÓÖØÜ°µ²±½¼¾×–—‘’“”…\xa0")


def to_utf8(data: bytes, encoding: str | None, where: str, notes: list[str]) -> bytes:
    marked = next((name for mark, name in _MARKS.items() if data.startswith(mark)), None)
    data = data.removeprefix(codecs.BOM_UTF8)
    encoding = marked or _unmarked_utf16(data[:2000]) or encoding
    if encoding:
        try:
            data = data.decode(encoding).encode()
        except (UnicodeError, LookupError):
            raise DataError(f"{where} cannot be read as {encoding}. Save it again as CSV UTF-8.") from None
    elif not data.isascii():
        try:
            data.decode()
        except UnicodeDecodeError:
            data = _legacy(data, where, notes).encode()
    return data.replace(b"\r\n", b"\n").replace(b"\r", b"\n").replace(b"\0", b"")


def _unmarked_utf16(start: bytes) -> str | None:
    zeros = {"utf-16-le": start[1::2].count(0), "utf-16-be": start[::2].count(0)}
    return next((name for name, count in zeros.items() if count > len(start) / 3), None)


def _legacy(data: bytes, where: str, notes: list[str]) -> str:
    """Takes a Western code page where its letters read as such. Any other cannot be told safely."""
    text = data.decode(errors="surrogateescape")  # keeps whatever is valid UTF-8
    strays = re.findall("[\udc80-\udcff]+", text)
    stray_bytes = "".join(strays).encode(errors="surrogateescape")
    if max(map(len, strays)) <= _LONGEST_ACCENTED_RUN:
        for name, label in _WESTERN.items():
            if set(stray_bytes.decode(name, "replace")) <= _USUAL:
                notes.append(f"Read as {label}. If accents look wrong, pass --encoding.")
                letters = {_SURROGATES + byte: bytes([byte]).decode(name) for byte in set(stray_bytes)}
                return text.translate(letters)
    from charset_normalizer import from_bytes

    guess = from_bytes(data[:1_000_000]).best()
    line = text.count("\n", 0, text.index(strays[0])) + 1
    raise DataError(
        f"{where}, line {line}: the file is not UTF-8, and its encoding cannot be told for sure. Save it as "
        f"CSV UTF-8, or name the encoding, such as --encoding {guess.encoding if guess else 'cp1252'}."
    )
