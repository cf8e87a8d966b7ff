"""Bytes to text: compression, encodings and line ends."""

import codecs
import gzip
import io
import re
import zlib
from typing import Any

from ..model.errors import InputError, LimitExceeded
from ..runtime.memory import require_memory
from .limits import broken, check_bytes

_MARKS = (  # UTF-32 first: its little-endian mark starts with that of UTF-16
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
)
_CONTAINERS = {
    b"PK\x03\x04": "a ZIP archive, or a workbook other than xlsx; unpack it, or save it as CSV",
    b"\xd0\xcf\x11\xe0": "an old or encrypted workbook; save it as xlsx or CSV",
    b"\xfd7zXZ\0": "compressed with xz; unpack it with unxz",
    b"BZh91AY": "compressed with bzip2; unpack it with bunzip2",
    b"MATLAB 5.0 MAT": "a binary MAT-file; save the case as a .m file",
}
_CODE_PAGES = [f"cp{page}" for page in (*range(1250, 1259), 874, 932, 949, 950)] + ["gb18030"]
_DECLARED = re.compile(rb"""\s*<\?xml[^>]{0,80}encoding\s*=\s*["']([\w.-]{1,40})["']""")
_CONTROL = re.compile("[\x00-\x08\x0e-\x1f\ud800-\udfff]")
# Text in another code page shows in cp1252 as runs of accents, or as symbols inside words.
_NOT_WESTERN = re.compile("[\xc0-\xff]{3}|[£¥¦¨ª¯³¹¼½¾Ÿ][^\\W\\d]|[^\\W\\d_m][£¥¦¨¯³¹¼½¾Ÿ]")
_EPANET_END = re.compile(r"^[ \t]*+\[END\]", re.MULTILINE | re.IGNORECASE)
_SAMPLE = 1 << 16
_CHUNK = 1 << 20


def read_all(file: Any, start: bytes = b"") -> tuple[bytes, bool]:
    """``start`` and the rest of a file, and whether the file gave text, which is now UTF-8."""
    chunks, size, was_text = [start], len(start), False
    try:
        # One read of the largest size allowed would reserve that much, however small the file.
        while chunk := file.read(_CHUNK):
            if isinstance(chunk, str):
                chunk, was_text = chunk.encode(errors="surrogatepass"), True
            chunks.append(chunk)
            check_bytes(size := size + len(chunk))
            require_memory(size, "reading the file")
        return b"".join(chunks), was_text
    except MemoryError:
        chunks.clear()
        raise LimitExceeded("reading the file needs more memory than is free") from None


def is_workbook(data: bytes) -> bool:
    return data.startswith(b"PK\x03\x04") and b"xl/workbook.xml" in data


def decode(data: bytes, encoding: str | None) -> tuple[str, str | None]:
    """The text, with ``\\n`` for every line end, and the encoding if it had to be guessed."""
    for magic, advice in _CONTAINERS.items():
        if data.startswith(magic):
            raise InputError(f"the file is {advice}")
    guess = None
    marked = next((name for mark, name in _MARKS if data.startswith(mark)), None)
    if known := marked or encoding or _evident(data):
        text = _decode_as(data, known)
    else:
        try:
            text = data.decode()
        except UnicodeDecodeError:
            guess = _code_page(data)
            text = _decode_as(data, guess)
    # Joined files hold marks in the middle, and DOS ended a file with Ctrl-Z.
    text = _unix_lines(text).replace("\ufeff", "").rstrip("\x1a")
    if control := _CONTROL.search(text):
        if _EPANET_END.search(text, 0, control.start()):  # EPANET never looks past it
            return text[: control.start()], guess
        raise broken(
            text.count("\n", 0, control.start()) + 1,
            f"the character {control[0]!r} is not text. The file is binary, or needs encoding=",
        )
    return text, guess


def _unix_lines(text: str) -> str:
    for end in ("\r\r\n", "\r\n", "\r", "\x85", "\u2028", "\u2029"):
        text = text.replace(end, "\n")
    return text


def unpack(data: bytes) -> bytes:
    check_bytes(len(data))
    if data.startswith(b"\x1f\x8b"):
        try:
            data = read_all(gzip.GzipFile(fileobj=io.BytesIO(data)))[0]
        except (OSError, EOFError, zlib.error) as error:
            raise InputError(f"the gzip data is damaged: {error}") from None
    return data


def _evident(data: bytes) -> str | None:
    """UTF-16 or UTF-32, by the zero bytes of ASCII characters, or what an XML file declares."""
    head = data[:4096]
    if head[1:4] == b"\0\0\0" or head[:3] == b"\0\0\0":
        return "utf-32-le" if head[0] else "utf-32-be"
    even, odd = head[::2].count(0), head[1::2].count(0)
    if abs(even - odd) > len(head) // 8:
        return "utf-16-le" if odd > even else "utf-16-be"
    declared = _DECLARED.match(head)
    # A declaration that can be read as ASCII and says UTF-16 outlived a change of encoding.
    if declared and not declared[1].lower().startswith(b"utf"):
        return declared[1].decode()
    return None


def _decode_as(data: bytes, encoding: str) -> str:
    try:
        if codecs.lookup(encoding).name in ("punycode", "idna"):  # slow, and not meant for files
            raise LookupError
        return data.decode(encoding)
    except UnicodeDecodeError as error:
        before = _unix_lines(data[: error.start].decode(encoding, "replace"))
        raise broken(
            before.count("\n") + 1,
            f"the bytes {data[error.start : error.end][:8]!r} are not valid {encoding}. "
            "Name the right encoding with encoding=",
        ) from None
    except (LookupError, ValueError):
        raise InputError(f"{encoding!r} is not a known text encoding") from None


def _code_page(data: bytes) -> str:
    sample = b"\n".join(line for line in data.splitlines() if not line.isascii())
    # UTF-8 with a few stray bytes: any code page would split a name into two spellings.
    lenient = sample[:_SAMPLE].decode(errors="replace")
    stray = lenient.count("\ufffd")
    if len(lenient) - len(lenient.encode("ascii", "ignore")) >= 2 * stray:
        return "utf-8"
    western = sample.decode("cp1252", "replace")
    if "\ufffd" not in western and not _NOT_WESTERN.search(western):
        return "cp1252"
    from charset_normalizer import from_bytes

    best = from_bytes(sample, cp_isolation=_CODE_PAGES, threshold=1.0).best()
    return best.encoding if best else "latin-1"
