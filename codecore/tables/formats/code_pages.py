"""Which legacy code page a table was most likely saved in."""

import re

# Commonest first: a short table rarely holds enough letters to tell them apart.
_LATIN_PAGES = ("cp1252", "cp1250", "cp850", "mac_roman")
_OTHER_PAGES = ("cp1251", "cp1253", "cp1255", "cp1256", "cp932", "gb18030", "cp949", "cp950")
# Each standard keeps its punctuation, kana and everyday characters in these ranges of codes.
_EVERYDAY = {
    "gb18030": rb"[\xa1-\xa3\xb0-\xd7][\xa1-\xfe]",
    "cp932": rb"[\x81-\x83\x88-\x98].",
    "cp949": rb"[\xa1-\xa3\xb0-\xc8][\xa1-\xfe]",
    "cp950": rb"[\xa1\xa4-\xc6].",
}
_IN_STREET_NAMES = set("路街道站口桥橋东東西南北区區通線线町丁目로길교대동")


def likely_code_page(data: bytes) -> str:
    """Return the code page under which the text that is not ASCII looks most like words."""
    lines = [line for line in data.split(b"\n") if not line.isascii()][:5000]
    accented = b"\n".join(lines)[:1_000_000]
    fits = {page: _east_asian_fit(accented, page) for page in _EVERYDAY}
    if max(fits.values()) >= 0.8:
        return max(fits, key=fits.__getitem__)
    words = dict.fromkeys(re.findall(rb"[A-Za-z\x80-\xff]+", accented))
    sample = b" ".join(word for word in words if not word.isascii())
    if sum(byte > 127 for byte in sample) > len(sample) / 2 > 3:
        from charset_normalizer import from_bytes

        if best := from_bytes(sample, cp_isolation=list(_OTHER_PAGES)).best():
            return best.encoding
    # No Latin word is made of accented letters alone.
    if not re.search(rb"[A-Za-z]", sample) and re.search(rb"[\xe0-\xff]{3}", sample):
        return "cp1251"
    return min(_LATIN_PAGES, key=lambda page: _oddities(sample.decode(page, errors="replace")))


def _east_asian_fit(data: bytes, page: str) -> float:
    """Return the share of everyday characters, plus that of characters common in street names.

    A few names are too little for the statistics of charset-normalizer.
    """
    text = data.decode(page, errors="replace")
    runs = set(re.findall(r"[^\x00-\x7f]+", text))
    # An accented letter and its neighbour can pass for one character, but within a Latin word.
    in_latin = set(re.findall(r"(?<=[a-z])[^\x00-\x7f]+|[^\x00-\x7f]+(?=[a-z])", text))
    words = "".join(run for run in runs - in_latin if len(run) > 1)
    if not words or "\ufffd" in text[:-1]:
        return 0
    everyday = sum(bool(re.fullmatch(_EVERYDAY[page], c.encode(page, "replace"))) for c in words)
    return (everyday + sum(c in _IN_STREET_NAMES for c in words)) / sum(map(len, runs))


def _oddities(words: str) -> int:
    """Count what a wrong code page leaves in words: symbols, and capitals after small letters."""
    return sum(
        not letter.isascii()
        and (
            not (letter.isalpha() or letter in "’–—°\xa0")
            or letter in "ƒˆ"
            or (letter.isupper() and before.islower())
        )
        for before, letter in zip(" " + words, words, strict=False)
    )
