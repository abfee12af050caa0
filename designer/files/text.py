"""Text files: read as people save them, written whole or not at all."""

from collections.abc import Mapping
from pathlib import Path

from bs4 import UnicodeDammit

from designer.files.transaction import as_bytes, change_files
from designer.model.errors import InputError

LARGEST_FILE = 100_000_000


def read_text(path: Path) -> str:
    """Return a file's text, with each line end as a newline."""
    return read_verbatim(path).replace("\r\n", "\n").replace("\r", "\n")


def read_verbatim(path: Path) -> str:
    """Return a file's text with its line ends as they are. It may be UTF-8, Windows-1252 or marked UTF-16."""
    text = _decoded(_bytes_of(path)).unicode_markup
    if text is None or "\0" in text:
        raise InputError(f"{path}: this is not text in a known encoding; save it as UTF-8")
    return text


def as_name(file_name: str) -> str:
    """Return a file's or folder's name as text that can be stored, with a ? for each byte that is not UTF-8."""
    return file_name.encode(errors="surrogateescape").decode(errors="replace").replace("\ufffd", "?")


def encoded_like(path: Path, text: str) -> bytes:
    """Return a text in the encoding of a file, and with its byte-order mark."""
    original = _decoded(data := _bytes_of(path))
    return data.removesuffix(original.markup) + text.encode(original.original_encoding or "utf-8")


def _decoded(data: bytes) -> UnicodeDammit:
    return UnicodeDammit(data, user_encodings=["utf-8", "windows-1252"])


def _bytes_of(path: Path) -> bytes:
    try:
        if path.stat().st_size > LARGEST_FILE:
            raise InputError(f"{path}: the file is larger than {LARGEST_FILE // 1_000_000} MB")
        return path.read_bytes()
    except OSError as error:
        raise InputError(f"{path}: cannot read the file: {error.strerror}") from error


def write_files(contents: Mapping[Path, str | bytes]) -> None:
    """Write all of these files or none, and keep no copies. This is for scratch files; a user's go through `Output`."""
    change_files({path: as_bytes(content) for path, content in contents.items()})
