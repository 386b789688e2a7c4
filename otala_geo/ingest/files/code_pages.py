"""Guessing the legacy code page of text that is not Unicode.

A table has too few words for a statistical detector alone. So the text is read in each code page, and each
reading is scored by the share of its characters that form ordinary words of that page's script.
"""

import re
import unicodedata
from collections.abc import Callable
from functools import partial

from charset_normalizer import from_bytes

from otala_geo.ingest.findings import Findings, quoted

# No code page here uses a byte below "@" inside a letter, so no letter is cut in two.
STRETCH = re.compile(rb"(?<![\x40-\xff])[\x40-\x7f]*[\x80-\xff][\x40-\xff]*")
WORD = re.compile(r"[A-Za-z\x80-\U0010ffff]+")
COMMON_SIGNS = frozenset("°ºª€£¥§²³’‘“”„«»–—…´·µ×№½¼¾©®\xa0")
DOUBTFUL_SCORE, RARE_SCORE = 0.6, 0.3  # a common letter in its place scores 1

Scorer = Callable[[str], float]  # the sum of the scores of a word's characters that are not ASCII


def guess_code_page(data: bytes, name: str, findings: Findings) -> str:
    """The likeliest legacy code page. Bytes cannot prove one, so the guess is noted with a sample."""
    stretches = list(dict.fromkeys(STRETCH.findall(data[:5_000_000])))[:1000]
    sample = b" ".join(stretch for stretch in stretches if len(stretch) <= 1000)
    scores = {codec: _score(sample, codec, scorer) for codec, scorer in SCORERS.items()}
    codec = max(scores, key=scores.__getitem__)
    if codec in ALPHABETS:  # they share their letters' bytes, and only letter frequencies tell them apart
        rivals = [rival for rival in ALPHABETS if scores[rival] == scores[codec]]
        best = from_bytes(sample, cp_isolation=rivals).best()
        codec = best.encoding if best and len(sample) >= LEAST_LETTERS_FOR_FREQUENCIES else codec
    if "\ufffd" in data.decode(codec, "replace") and scores[codec] < DOUBTFUL_SCORE:
        codec = "latin-1"
    example = b" ".join(stretches[:3]).decode(codec, "replace")
    findings.note(
        f"{name} is not UTF-8 and states no code page. It was read as {codec}, giving {quoted(example)}; "
        "if that is wrong, use --encoding (such as cp1250, cp1251, gbk or cp932)."
    )
    return codec


def _score(sample: bytes, codec: str, scorer: Scorer) -> float:
    text = sample.decode(codec, "replace")
    unreadable, count = text.count("\ufffd"), sum(not character.isascii() for character in text)
    if not count or unreadable > count / 50:  # a fixed-width cell may cut a few letters in two
        return 0.0
    score = sum(scorer(word) for word in WORD.findall(text) if not word.isascii()) / count
    return score if count >= LEAST_LETTERS_FOR_FREQUENCIES else min(score, 1.0)


def _alphabet(script: str, word: str) -> float:
    """A run of letters scores if it is of this script and is cased like a word."""
    is_lone = script == "LATIN" and sum(not character.isascii() for character in word) == 1  # as in 45°N
    score = (1 if is_lone else DOUBTFUL_SCORE) * sum(character in COMMON_SIGNS for character in word)
    for run in re.findall(r"[^\W\d_ºªµ²³½¼¾]+", word):
        own = [letter for letter in run if not letter.isascii()]
        in_script = all(unicodedata.name(letter, "").startswith(script) for letter in own)
        # Latin words are mostly ASCII, and those of other scripts not at all.
        mixed_well = len(own) <= max(1, 0.67 * len(run)) if script == "LATIN" else len(own) == len(run) > 1
        is_cased = run[1:] == run[1:].lower() or run == run.upper()
        score += len(own) * (in_script and mixed_well and is_cased and "ƒ" not in run)
    return score


def _thai(word: str) -> float:
    """Most bytes are Thai letters, so Chinese reads as them too. But a mark must follow a consonant."""
    in_order = re.fullmatch("[A-Za-z]*(?:[เ-ไ]?[ก-ฮ][ัิ-ู็]?[่-์]?[ะาำๆฯ]{0,2})+[A-Za-z]*", word)
    return 0.95 * sum(not letter.isascii() for letter in word) if in_order else 0.0


def _two_bytes(codec: str, common: tuple[tuple[int, int], ...], word: str) -> float:
    """Each of these standards keeps its everyday characters in ranges of their own."""
    score = 0.0
    for run in re.findall(r"[^\x00-\x7f]+", word):
        for character in run:
            code = character.encode(codec, "replace")
            # A lone one whose second byte is ASCII is more likely an accented letter and the next.
            is_sound = len(run) > 1 or code[-1] >= 0x80
            in_gb2312 = codec != "gbk" or code[-1] >= 0xA1
            is_common = any(first <= int.from_bytes(code) <= last for first, last in common)
            score += (1 if is_sound else DOUBTFUL_SCORE) if is_common and in_gb2312 else RARE_SCORE
    return score


def _korean(word: str) -> float:
    """All Korean reads as common Chinese. Some Chinese reads as Korean, but seldom as everyday syllables."""
    score = 0.0
    for letter in word:
        if (
            "가" <= letter <= "힣"
            and letter.encode("cp949")[-1] >= 0xA1
            and letter.encode("cp949")[0] >= 0xB0
        ):
            first, vowel, *last = list(unicodedata.normalize("NFD", letter))
            is_everyday = first not in "ᄁᄄᄈᄊᄍᄏ" and vowel not in "ᅤᅫᅰ" and set(last) <= set("ᆨᆫᆯᆷᆸᆼ")
            score += 1.1 if is_everyday else 0.7
    return score


ALPHABETS = {"cp1251": "CYRILLIC", "cp1253": "GREEK", "cp1255": "HEBREW", "cp1256": "ARABIC"}
LEAST_LETTERS_FOR_FREQUENCIES = 8
# Of equal scores, the first wins.
SCORERS: dict[str, Scorer] = {
    "cp1252": partial(_alphabet, "LATIN"),
    "cp1250": partial(_alphabet, "LATIN"),
    **{codec: partial(_alphabet, script) for codec, script in ALPHABETS.items()},
    "gbk": partial(_two_bytes, "gbk", ((0xA1A1, 0xA1FE), (0xA3A1, 0xA3FE), (0xB0A1, 0xD7F9))),
    "cp932": partial(_two_bytes, "cp932", ((0x8140, 0x8396), (0x889F, 0x9872))),
    "cp950": partial(_two_bytes, "cp950", ((0xA140, 0xA17E), (0xA440, 0xC67E))),
    "cp949": _korean,
    "cp874": _thai,
}
