"""Text files: read as people save them, written whole or not at all."""

import codecs
from collections.abc import Mapping
from pathlib import Path

from designer.files.transaction import as_bytes, change_files
from designer.model.errors import InputError

LARGEST_FILE = 100_000_000
_MARKS = (
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def read_text(path: Path) -> str:
    """The file's text, from UTF-8, UTF-16, marked UTF-32, or else Windows-1252."""
    return decoded(path)[0].replace("\r\n", "\n").replace("\r", "\n")


def decoded(path: Path) -> tuple[str, str]:
    """The text with its line ends as they are, and its encoding."""
    try:
        if path.stat().st_size > LARGEST_FILE:
            raise InputError(f"{path}: the file is larger than {LARGEST_FILE // 1_000_000} MB")
        data = path.read_bytes()
    except OSError as error:
        raise InputError(f"{path}: cannot read the file: {error.strerror}") from error
    unmarked = ["utf-16-le" if data[1:2] == b"\0" else "utf-16-be"] if b"\0" in data[:2] else ["utf-8", "cp1252"]
    for encoding in [name for mark, name in _MARKS if data.startswith(mark)][:1] or unmarked:
        try:
            text = data.decode(encoding)
        except UnicodeDecodeError:
            continue
        if "\0" not in text:
            return text, encoding
    raise InputError(f"{path}: this is not text in a known encoding; save it as UTF-8")


def write_files(contents: Mapping[Path, str | bytes]) -> None:
    """Write all of these files or none, and keep no copies. This is for scratch files; a user's go through `Output`."""
    change_files({path: as_bytes(content) for path, content in contents.items()})
