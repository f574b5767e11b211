"""Bytes to text. A mark or valid UTF-8 decides; a code page is guessed from the letters that it would give."""

import codecs
import re
from collections.abc import Iterable

CODE_PAGES = {"cp1252": "Western European", "cp1250": "Central European", "cp1251": "Cyrillic"}
OTHER_CODE_PAGES = {
    "gb18030": "Chinese",
    "cp932": "Japanese",
    "cp949": "Korean",
    "cp950": "Traditional Chinese",
    "cp1253": "Greek",
    "cp1255": "Hebrew",
}

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
# The letters beyond ASCII that each language writes. On a tie, the first wins.
_ALPHABETS = (
    ("cp1252", "äöüß"),
    ("cp1252", "àâçéèêëîïôùûüœ"),
    ("cp1252", "áéíñóúü¿¡"),
    ("cp1252", "àèéìòù"),
    ("cp1250", "ăâîşţ"),
    ("cp1252", "åäöæøé"),
    ("cp1252", "áâãàçéêíóôõú"),
    ("cp1250", "ąćęłńóśźż"),
    ("cp1250", "áčďéěíňóřšťúůýž"),
    ("cp1250", "áäčďéíĺľňóôŕšťúýž"),
    ("cp1250", "áéíóöőúüű"),
    ("cp1250", "čćđšž"),
)
_SIGNS = "\xa0°µ×±€£§–—‘’“”„«»…®™½¼²Øº№"
_WORD = re.compile(rb"[A-Za-z\x80-\xff]*[\x80-\xff][A-Za-z\x80-\xff]*")
_COMMON_CHINESE = re.compile(rb"(?:[\0-\x7f]|[\xa1-\xa3\xb0-\xd7][\xa1-\xfe])*+")  # GB 2312's signs and first level
_USUAL_ENDINGS = (0, 1, 4, 8, 16, 17, 21)  # of a Korean syllable: none, k, n, l, m, p, ng
_SAMPLE = 200_000


def decode_marked(data: bytes) -> str | None:
    """The text, when the bytes themselves say how they are encoded."""
    encoding = next((name for mark, name in _MARKS if data.startswith(mark)), None) or _unmarked_utf16(data)
    if encoding:
        return data.decode(encoding)
    try:
        return data.decode("utf-8-sig")
    except UnicodeDecodeError:
        return None


def _unmarked_utf16(data: bytes) -> str | None:
    even, odd = data[:2000:2], data[1:2000:2]
    if odd.count(0) > 0.3 * len(odd) and even.count(0) <= 0.02 * len(even):
        return "utf-16-le"
    if even.count(0) > 0.3 * len(even) and odd.count(0) <= 0.02 * len(odd):
        return "utf-16-be"
    return None


def decode_mixed(data: bytes) -> str | None:
    """UTF-8 into which a few Western bytes were pasted; None when it is not mostly UTF-8."""
    text = data.decode("utf-8-sig", "surrogateescape")
    sample = text[:_SAMPLE]
    strays = len(re.findall("[\udc80-\udcff]", sample))
    whole = len(re.findall("[\xa0-\u024f\u0400-\u04ff\u2010-\u2122]", sample))
    if whole < strays and not data.startswith(codecs.BOM_UTF8):
        return None
    if not whole and not strays:
        return None
    return re.sub("[\udc80-\udcff]", lambda stray: bytes([ord(stray[0]) - 0xDC00]).decode("cp1252", "replace"), text)


def guess_code_page(files: Iterable[bytes]) -> str:
    """The likeliest code page for files that were saved together."""
    lines = (line for data in files for line in data.splitlines() if not line.isascii())
    sample = bytearray()
    for line in lines:
        sample += line[:2000] + b"\n"
        if len(sample) > _SAMPLE:
            break
    found = _WORD.findall(bytes(sample))
    fits = [(_latin_fit(found, page, letters), page) for page, letters in _ALPHABETS]
    fit, page = max([*fits, (_cyrillic_fit(found), "cp1251")], key=lambda pair: pair[0])
    return page if fit >= 0.5 else _other_script(bytes(sample)) or page


def _latin_fit(found: list[bytes], page: str, letters: str) -> float:
    good = total = 0.0
    for word in (word.decode(page, "replace") for word in found):
        foreign = [letter for letter in word if not letter.isascii()]
        total += len(foreign)
        if len(foreign) == len(word) > 2:  # no Latin word is all accents
            continue
        for place, letter in enumerate(word):
            inside = 0 < place < len(word) - 1
            if letter.lower() in letters or (letter in _SIGNS and (not inside or letter in "\xa0’–×")):
                good += 1
            elif page == "cp1252" and letter.isalpha() and not letter.isascii():
                good += 0.6  # a shop's names mix Western languages
    return good / total if total else 1.0


def _cyrillic_fit(found: list[bytes]) -> float:
    good = total = 0.0
    for word in (word.decode("cp1251", "replace").strip(_SIGNS) for word in found):
        total += sum(not letter.isascii() for letter in word)
        if re.fullmatch("[А-яЁёІіЇїЄєҐґЎў]+", word) and (word.isupper() or word[1:] == word[1:].lower()):
            good += len(word) if len(word) > 1 else 0.9
    return good / total if total else 0.0


def _other_script(sample: bytes) -> str | None:
    from charset_normalizer import from_bytes  # slow to import, and seldom needed

    if _reads_as_korean(sample):
        return "cp949"
    if _COMMON_CHINESE.fullmatch(sample):
        return "gb18030"
    best = from_bytes(sample, cp_isolation=[page for page in OTHER_CODE_PAGES if page != "cp949"]).best()
    return best.encoding if best else None


def _reads_as_korean(sample: bytes) -> bool:
    """Chinese bytes are often valid Korean, but give ideographs, and syllables with endings that few words have."""
    letters = re.findall("[\u3400-\ufffd]", sample.decode("euc_kr", "replace"))
    usual = sum("가" <= letter <= "힣" and (ord(letter) - ord("가")) % 28 in _USUAL_ENDINGS for letter in letters)
    return usual > 0.9 * len(letters)


def is_encoding(name: str) -> bool:
    try:
        return "a,1".encode(name).decode(name) == "a,1" and not re.search("escape|idna|puny", codecs.lookup(name).name)
    except (LookupError, ValueError):
        return False
