"""The figures' fonts: a small one that embeds quickly, and others for the names that it lacks."""

import hashlib
import logging
import os
from collections.abc import Iterable
from functools import cache
from pathlib import Path

import matplotlib as mpl
from matplotlib import font_manager
from matplotlib.text import Text

log = logging.getLogger(__name__)

FAMILY, COMPLETE = "Netrenorm Sans", "DejaVu Sans"
# Matplotlib's warning for each character. `cover` says it once, and what to do about it.
MISSING_GLYPH = "Glyph .* missing from"
_FACES = {"Regular": "DejaVuSans", "Bold": "DejaVuSans-Bold", "Oblique": "DejaVuSans-Oblique"}
_CHARACTERS = (
    *range(0x20, 0x7F),
    *range(0xA0, 0x100),
    *range(0x391, 0x3CA),
    *map(ord, "őŐ⁰⁴⁵⁶⁷⁸⁹⁻ⁿ₀₁₂–—‘’“”…′ℓ←→−∼≈≤≥∝∞√⟨⟩ϵϕ"),
)
# Tried in this order, before any other installed font.
_PREFERRED = ("Noto Sans CJK", "Source Han Sans", "PingFang", "Hiragino Sans", "Microsoft YaHei")


@cache
def register_small_font() -> None:
    """Add FAMILY: DejaVu Sans cut down to Latin and Greek, and kept in Matplotlib's cache.

    Cutting the whole of DejaVu down for each PDF takes longer than drawing the figure.
    """
    key = hashlib.sha256(repr((mpl.__version__, _CHARACTERS)).encode()).hexdigest()[:12]
    for face, stem in _FACES.items():
        small = Path(mpl.get_cachedir(), f"netrenorm-{key}-{face}.ttf")
        if not small.exists():
            _cut_down(Path(mpl.get_data_path(), "fonts", "ttf", f"{stem}.ttf"), small, face)
        font_manager.fontManager.addfont(small)


def _cut_down(whole: Path, small: Path, face: str) -> None:
    from fontTools import subset

    options = subset.Options(hinting=False, name_IDs=[0, 1, 2, 4, 6, 13], notdef_outline=True)
    options.drop_tables += ["GSUB", "GPOS", "GDEF", "MATH", "FFTM"]
    options.legacy_kern = True
    with subset.load_font(whole, options) as font:
        cutter = subset.Subsetter(options)
        cutter.populate(unicodes=_CHARACTERS)
        cutter.subset(font)
        # DejaVu's licence asks that a changed font take another name.
        names = {1: FAMILY, 2: face, 4: f"{FAMILY} {face}", 6: f"NetrenormSans-{face}"}
        for record in font["name"].names:
            record.string = names.get(record.nameID, record.string)
        # Several jobs may do this at once, and none must read half a file.
        draft = small.with_suffix(f".{os.getpid()}")
        font.save(draft)
    draft.replace(small)


def cover(texts: Iterable[Text]) -> None:
    """Give each text the fonts that its characters need, or say what to install."""
    lacking: set[str] = set()
    for text in texts:
        if not text.get_text().isascii():
            families = list(text.get_fontfamily())
            missing = _missing(text.get_text(), families)
            if missing:
                more, left = _fallback(frozenset(missing))
                text.set_fontfamily([*families, *more])
                lacking |= left
    if lacking:
        _say_lacking("".join(sorted(lacking)[:5]))


def _missing(characters: Iterable[str], families: Iterable[str]) -> set[str]:
    missing = {character for character in characters if character.isprintable()}
    for family in families:
        missing = {character for character in missing if ord(character) not in _codes(family)}
    return missing


@cache
def _codes(family: str) -> frozenset[int]:
    try:
        file = font_manager.findfont(
            font_manager.FontProperties(family=[family]), fallback_to_default=False
        )
        font = font_manager.get_font(file)
    except (ValueError, RuntimeError, OSError):
        return frozenset()
    return frozenset(font.get_charmap() if font.scalable else ())


def _fallback(characters: frozenset[str]) -> tuple[list[str], set[str]]:
    """The families that hold these characters, and the characters that none holds."""
    families, missing = [COMPLETE], _missing(characters, [COMPLETE])
    for family in _installed() if missing else ():
        if (left := _missing(missing, [family])) != missing:
            families, missing = [*families, family], left
        if not missing:
            break
    return families, missing


@cache
def _installed() -> list[str]:
    # Matplotlib lists the fonts once and for all, and would miss one installed on our advice.
    manager = font_manager.fontManager
    for file in sorted(set(font_manager.findSystemFonts()) - {f.fname for f in manager.ttflist}):
        try:
            manager.addfont(file)
        except (RuntimeError, OSError, NotImplementedError):
            log.info("the font %s cannot be read", file)
    upright = {
        f.name for f in manager.ttflist if f.style == "normal" and f.weight in (400, "normal")
    }
    # The last resort has a box for every character.
    usable = (name for name in upright if not name.replace(" ", "").startswith("LastResort"))
    return sorted(usable, key=lambda name: (not name.startswith(_PREFERRED), name))


@cache
def _say_lacking(characters: str) -> None:
    log.warning(
        "No installed font has characters such as %s, so they are boxes in a figure. For Chinese, "
        "Japanese and Korean install Noto Sans CJK (`apt install fonts-noto-cjk`), and for other "
        "scripts the Noto fonts (`fonts-noto-core`). Then delete the figures and run again.",
        characters,
    )
