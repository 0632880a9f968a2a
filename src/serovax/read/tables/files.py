"""A file's bytes and text, whatever its compression and encoding, within stated limits."""

import codecs
import gzip
import io
import re
import zlib
from pathlib import Path

from serovax.errors import InputError, quote, suggest

MOST_BYTES = 250_000_000
MOST_ROWS = 5_000_000
MOST_COLUMNS = 2_000
MOST_CELLS = 100_000_000
SAVE_AS = "Save the table as CSV or xlsx."
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_CONTROLS = re.compile(r"[\x01-\x08\x0e-\x19]")
_RUN = re.compile(rb"[\x80-\xff]{4}")
_SAMPLE = 65_536


def too_large(place: str, found: str, most: int, unit: str) -> InputError:
    """The refusal of a table that is past a limit."""
    advice = "Keep only the rows and columns that you need."
    return InputError(place, found, f"at most {most:,} {unit}", advice)


def read_bytes(path: Path) -> bytes:
    """The contents of a file, decompressed if it is gzip."""
    place = str(path)
    try:
        if path.stat().st_size > MOST_BYTES:
            raise too_large(place, f"{path.stat().st_size:,} bytes", MOST_BYTES, "bytes")
        with path.open("rb") as file:
            raw = file.read(MOST_BYTES + 1)
    except FileNotFoundError:
        advice = suggest(path.name, (other.name for other in path.parent.glob("*")))
        raise InputError(place, "no such file", "a table", advice or "Check the path.") from None
    except (OSError, ValueError) as error:
        if isinstance(error, InputError):
            raise
        found = "a folder" if isinstance(error, IsADirectoryError) else f"the fault '{error}'"
        raise InputError(place, found, "a file that can be read", "Check the path.") from None
    if raw.startswith(b"\x1f\x8b"):
        try:
            raw = gzip.GzipFile(fileobj=io.BytesIO(raw)).read(MOST_BYTES + 1)
        except (OSError, EOFError, zlib.error):
            raise InputError(place, "a damaged gzip file", "a table", "Copy it again.") from None
    if len(raw) > MOST_BYTES:
        raise too_large(place, "more data than that", MOST_BYTES, "bytes once decompressed")
    return raw


def as_utf8(raw: bytes, place: str, encoding: str | None = None) -> tuple[bytes, str]:
    """Text as UTF-8 with no byte-order mark, and a note if its encoding had to be guessed."""
    note = ""
    if encoding is None:
        encoding, guessed = _encoding(raw)
        note = f"The text is not valid UTF-8, and was read as {encoding}." if guessed else ""
    try:
        text = raw.decode(encoding, errors="replace" if note else "strict")
        utf8 = text.lstrip("\ufeff").rstrip("\x1a\0").encode()
    except LookupError:
        raise InputError("encoding", quote(encoding), "a name such as utf-8 or cp1252") from None
    except ValueError:
        raise InputError(place, f"text that is not {encoding}", "a table", SAVE_AS) from None
    if b"\0" in utf8 or len(_CONTROLS.findall(text[:_SAMPLE])) > 2:
        raise InputError(place, "binary data", "a text table or a workbook", SAVE_AS)
    if text.lstrip()[:14].lower().startswith(("<!doctype", "<html", "<?xml", "%pdf", "{")):
        raise InputError(place, f"a document that starts {quote(text[:20])}", "a table", SAVE_AS)
    return utf8, note


def _encoding(raw: bytes) -> tuple[str, bool]:
    """The encoding, and whether it is a guess."""
    for mark, name in _MARKS:
        if raw.startswith(mark):
            return name, False
    head = raw[:_SAMPLE]
    for zeros, name in ((head[1::2], "utf-16-le"), (head[::2], "utf-16-be")):
        if zeros.count(0) > len(zeros) / 2:
            return name, False
    try:
        raw.decode()
    except UnicodeDecodeError as error:
        sample = raw[max(0, error.start - _SAMPLE // 2) : error.start + _SAMPLE // 2]
        wide = re.findall(r"[^\x00-\x7f]", sample.decode(errors="replace"))
        most_damage = len(wide) / (10 if _RUN.search(sample) else 2)
        return "utf-8" if wide.count("\ufffd") <= most_damage else _code_page(sample), True
    return "utf-8", False


def _code_page(sample: bytes) -> str:
    """Western text has only scattered bytes above ASCII. Other scripts have runs of them."""
    if not _RUN.search(sample):
        return "cp1252"
    from charset_normalizer import from_bytes

    best = from_bytes(sample).best()
    return best.encoding if best else "cp1252"
