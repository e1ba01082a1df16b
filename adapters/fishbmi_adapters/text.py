"""The one place where the bytes of a text file become text."""

import codecs
import gzip
import os
import re
import unicodedata
import zlib
from pathlib import Path

from fishbmi_adapters.errors import InputError, warn

# UTF-32 comes first, because its mark begins with that of UTF-16.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
)
_WINDOWS_1252 = {
    0xDC00 + code: bytes([code]).decode("cp1252", "replace") for code in range(128, 256)
}
_CONTROL = re.compile("[\x01-\x08\x0e-\x19\x1c-\x1f]")


def read_bytes(path: str | os.PathLike[str]) -> bytes:
    """Return the content of a file, unpacked if it is compressed with gzip."""
    try:
        content = Path(path).read_bytes()
        return gzip.decompress(content) if content.startswith(b"\x1f\x8b") else content
    except FileNotFoundError:
        raise InputError(f"{path}: there is no such file. Check the path.") from None
    except (EOFError, zlib.error, gzip.BadGzipFile):
        raise InputError(
            f"{path}: the gzip archive is damaged or cut short. Copy or download it again."
        ) from None
    except OSError as error:
        raise InputError(f"{path} cannot be read: {error.strerror}.") from None


def read_text(path: str | os.PathLike[str], encoding: str | None = None) -> str:
    """Return the text of a file, with every line end as a line feed.

    Parameters
    ----------
    path
        A text file, which may be compressed with gzip.
    encoding
        The code page, such as ``cp1250``. A byte-order mark overrules it. Without either,
        the file is read as UTF-8 or UTF-16, or failing those as Windows-1252 with a warning.
    """
    return decode(read_bytes(path), str(path), encoding)


def decode(content: bytes, source: str, encoding: str | None = None) -> str:
    """Decode `content` as `read_text` does; `source` names it in messages."""
    stated = _marked_encoding(content) or encoding
    try:
        text, guessed = content.decode(stated or _unmarked_encoding(content)), False
    except LookupError:
        raise InputError(
            f"{source}: '{encoding}' is not an encoding. Use a name such as utf-8 or cp1252."
        ) from None
    except ValueError:
        if stated:
            raise InputError(
                f"{source} is not valid {stated} text. Correct `encoding`, or save it as UTF-8."
            ) from None
        text, guessed = content.decode("utf-8", errors="surrogateescape"), True

    # Joined files keep their byte-order marks, DOS ends a file with Ctrl-Z, and Fortran
    # programs pad names with NULs.
    text = re.sub("\r+\n|\r", "\n", text.replace("\ufeff", "")).rstrip("\x1a")
    if not is_text(content[:4096]):
        raise InputError(f"{source} is not a text file. Check the path, or save it as UTF-8 text.")
    if guessed:  # Byte by byte, because an edit in another program may have mixed the two.
        _warn_of_code_page(text, source)
        text = text.translate(_WINDOWS_1252)
    # macOS stores an accent apart from its letter, so that equal names would not match.
    return unicodedata.normalize("NFC", text.replace("\0", ""))


def is_text(head: bytes) -> bool:
    """Tell whether the first bytes of a file are text, by how few are control codes."""
    text = head.decode(_marked_encoding(head) or _unmarked_encoding(head), errors="replace")
    return len(_CONTROL.findall(text)) <= len(text) / 50 and text.count("\0") <= len(text) / 2


def _marked_encoding(content: bytes) -> str | None:
    return next((name for mark, name in _MARKS if content.startswith(mark)), None)


def _unmarked_encoding(content: bytes) -> str:
    """Tell UTF-16 without a mark by the NUL in every other byte."""
    start = content[:4096]
    even, odd = start[::2].count(0), start[1::2].count(0)
    if max(even, odd) > len(start) / 4 and min(even, odd) <= len(start) / 20:
        return "utf-16-be" if even > odd else "utf-16-le"
    return "utf-8"


def _warn_of_code_page(text: str, source: str) -> None:
    doubtful = re.search("(?![\udcb0\udcb2\udcb3\udcb5])[\udc80-\udcff]", text)  # But for ° ² ³ µ.
    if doubtful:
        line = text.count("\n", 0, doubtful.start()) + 1
        warn(
            f"{source} is not UTF-8, and was read as Windows-1252: line {line} has "
            f"'{doubtful.group().translate(_WINDOWS_1252)}'. If that is wrong, save the file as "
            "UTF-8, or give a table its `encoding`."
        )
