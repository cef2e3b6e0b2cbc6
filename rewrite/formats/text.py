"""Text files as people save them, and output that is written whole or not at all."""

from __future__ import annotations

import codecs
import contextlib
import errno
import os
import stat
import sys
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import BinaryIO

from rules.errors import InputError

MAX_FILE_BYTES = 1 << 30
STANDARD_STREAM = "-"

_CHUNK_BYTES = 1 << 20
# The mark of UTF-32 LE begins with that of UTF-16 LE, so it is tried first.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
# Where the zero bytes of an ASCII character fall, in the wide encodings.
_ZERO_PLACES = {"utf-32-le": (1, 2, 3), "utf-32-be": (0, 1, 2), "utf-16-le": (1, 3), "utf-16-be": (0, 2)}
_CONTROL_CHARACTERS = [chr(code) for code in (*range(7), *range(16, 26))]
_NOT_TEXT = "this is binary data, not a text file"


def display_name(path: str | Path) -> str:
    """How messages name an input."""
    return "<stdin>" if path == STANDARD_STREAM else str(path)


def read_text(path: str | Path) -> str:
    """The text of a file, or of standard input for "-", with "\\n" ending its lines."""
    name = display_name(path)
    try:
        if path != STANDARD_STREAM:
            with open(path, "rb") as stream:
                return decode(_bounded_bytes(stream, name), name)
        if sys.stdin is None:
            raise InputError("standard input is closed", name)
        return decode(_bounded_bytes(sys.stdin.buffer, name), name)
    except InputError:
        raise
    except (OSError, ValueError) as error:
        raise InputError(f"cannot read the file: {_reason(error)}", name) from None


def decode(data: bytes, name: str) -> str:
    """Bytes of a legacy code page become U+FFFD: comments may hold them, and no name is ever guessed."""
    encoding = _wide_encoding(data)
    try:
        text = data.decode(encoding) if encoding else data.decode("utf-8", "replace")
    except UnicodeDecodeError:
        raise InputError(f"the file starts as {encoding} but is cut short or is not text", name) from None
    if any(character in text for character in _CONTROL_CHARACTERS):
        raise InputError(_NOT_TEXT, name)
    return clean(text)


def clean(text: str) -> str:
    """Drop byte-order marks and DOS's end-of-file mark, and end lines with "\\n"."""
    text = text.lstrip("\ufeff").removesuffix("\x1a")
    if "\r" in text:
        # Two carriage returns are what a second conversion to CRLF leaves.
        text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    return text


def _bounded_bytes(stream: BinaryIO, name: str) -> bytes:
    too_large = InputError(f"the file is larger than the limit of {MAX_FILE_BYTES:,} bytes", name)
    with contextlib.suppress(OSError):
        if os.fstat(stream.fileno()).st_size > MAX_FILE_BYTES:
            raise too_large
    chunks, size = [], 0
    while chunk := stream.read(_CHUNK_BYTES):
        if b"\0" * 8 in chunk:
            raise InputError(_NOT_TEXT, name)
        chunks.append(chunk)
        size += len(chunk)
        if size > MAX_FILE_BYTES:
            raise too_large
    return b"".join(chunks)


def _wide_encoding(data: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    start = data[:4096]
    if b"\0" not in start:
        return None
    zeros = tuple(place for place in range(4) if start[place::4].count(0) * 8 > len(start))
    return next((encoding for encoding, places in _ZERO_PLACES.items() if places == zeros), None)


def _reason(error: Exception) -> str:
    if isinstance(error, IsADirectoryError):
        return "it is a folder"
    reason = getattr(error, "strerror", None) or str(error)
    return reason[:1].lower() + reason[1:]


@contextlib.contextmanager
def _writing(path: str | Path) -> Iterator[None]:
    try:
        yield
    except (OSError, ValueError) as error:
        name = "<stdout>" if path == STANDARD_STREAM else str(path)
        raise InputError(f"cannot write the file: {_reason(error)}", name) from None


def check_writable(path: str | Path) -> None:
    """Raise the InputError that writing `path` would, as far as can be told without touching it."""
    with _writing(path):
        if (target := _replaceable_target(path)) is not None:
            probe = _staging_path(target)
            try:
                _stage(probe, target, b"")
            finally:
                probe.unlink(missing_ok=True)


def write_files(contents: Mapping[str | Path, str | bytes]) -> None:
    """Texts become UTF-8. No file is replaced until all are on the disk; "-" is standard output."""
    staged: dict[Path, tuple[str | Path, Path]] = {}
    streams = []
    try:
        for path, text in contents.items():
            with _writing(path):
                data, target = text.encode() if isinstance(text, str) else text, _replaceable_target(path)
                if target is None:
                    streams.append((path, data))
                    continue
                if target in staged:
                    raise ValueError("two outputs name this one file")
                staged[target] = path, _staging_path(target)
                _stage(staged[target][1], target, data)
        for path, data in streams:
            with _writing(path):
                _write_stream(path, data)
        for target, (path, temporary) in staged.items():
            with _writing(path):
                os.replace(temporary, target)
    finally:
        for _, temporary in staged.values():
            with contextlib.suppress(OSError):
                temporary.unlink()


def _descriptor(path: str | Path) -> int | None:
    """The open descriptor that `path` stands for. The file behind it belongs to the shell."""
    folder, _, number = str(path).rpartition("/")
    if folder in ("/dev/fd", "/proc/self/fd") and number.isdecimal():
        return int(number)
    return 1 if path == STANDARD_STREAM else {"/dev/stdout": 1, "/dev/stderr": 2}.get(str(path))


def _replaceable_target(path: str | Path) -> Path | None:
    """The regular file to replace, links followed; None for a device, a pipe or a descriptor."""
    if _descriptor(path) is not None:
        return None
    if not str(path):
        raise ValueError("the name is empty")
    if os.path.isdir(path):
        raise IsADirectoryError
    if str(path).endswith(("/", os.sep)):
        raise ValueError("it is a folder's name")
    target = Path(os.path.realpath(path))
    try:
        mode = os.stat(path).st_mode
    except FileNotFoundError:
        if not target.parent.is_dir():
            raise ValueError(f"the folder {target.parent} does not exist") from None
        return target
    if not os.access(path, os.W_OK):
        raise PermissionError(errno.EACCES, os.strerror(errno.EACCES))
    return target if stat.S_ISREG(mode) else None


def _staging_path(target: Path) -> Path:
    return target.with_name(f".rewrite-{os.urandom(8).hex()}.tmp")


def _stage(temporary: Path, target: Path, data: bytes) -> None:
    with open(temporary, "xb") as stream:
        if target.exists():
            old = target.stat()
            if hasattr(os, "chown"):
                with contextlib.suppress(PermissionError):
                    os.chown(temporary, old.st_uid, old.st_gid)
            os.chmod(temporary, stat.S_IMODE(old.st_mode))
        stream.write(data)
        stream.flush()
        # Some file systems report a full disk only now.
        os.fsync(stream.fileno())


def _write_stream(path: str | Path, data: bytes) -> None:
    descriptor = _descriptor(path)
    if sys.stdout is not None:
        sys.stdout.flush()
    if path == STANDARD_STREAM and hasattr(sys.stdout, "buffer"):
        sys.stdout.buffer.write(data)
        sys.stdout.buffer.flush()
        return
    with open(path if descriptor is None else os.dup(descriptor), "wb") as stream:
        stream.write(data)
