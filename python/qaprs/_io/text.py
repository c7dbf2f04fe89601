"""From a path to text: the one place that opens, decodes and trims."""

import os
import re
import stat
import sys
import unicodedata
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from pathlib import Path

from qaprs._errors import InputError, notice
from qaprs._input import headings
from qaprs._input.wording import listing
from qaprs._io.options import Doubt, FilePath, option, pass_over
from qaprs._io.packing import NUMPY, XLS, ZIP, unpacked

# The mark of UTF-32 begins with that of UTF-16, so it is tried first.
_UNICODE_FORMS = ("utf-8", "utf-32-le", "utf-32-be", "utf-16-le", "utf-16-be")
_BINARY: dict[bytes | tuple[bytes, ...], str] = {
    (b"\x1f\x8b", b"\xfd7zXZ"): "compressed twice; unpack it first",
    (ZIP, XLS): "a workbook or an archive, not text",
    NUMPY: "a NumPy array, not text",
    b"%PDF": "a PDF, not text",
}
# Other scripts and damaged UTF-8, decoded as cp1252, come out as runs of accents or as rare signs.
_NOT_WESTERN = re.compile(
    "[^\0-\x7f][@-~]?[^\0-\x7f]{2}|[\xc2-\xc5][\xa0-\xbf]"
    "|[\ufffd\u0192\u2020\u2021\u02c6\u2030\u02dc\xa4\xa6\xa8]"
)
_INVISIBLE = dict.fromkeys(map(ord, "\ufeff\u200b\u200e\u200f\u2060\xad"))
_BLOCK = 1 << 20
_LONGEST_QUOTE = 40
_CODE_PAGES = ("cp1251", "cp932", "gbk", "cp949", "big5", "cp1250", "cp1254", "cp1252")
_STREAMS: ContextVar[dict[str, bytes] | None] = ContextVar("streams", default=None)


def shortened(text: str) -> str:
    return str(text) if len(text) <= _LONGEST_QUOTE else text[:_LONGEST_QUOTE] + "..."


def quoted(text: str) -> str:
    return repr(shortened(text))


def file_name(path: FilePath) -> str:
    if not isinstance(path, str | os.PathLike):
        raise InputError(f"a file's path is needed, not {type(path).__name__}")
    return "stdin" if os.fspath(path) == "-" else os.fspath(path)


def chosen_key(
    keys: Sequence[str],
    wanted: str | None,
    role: str,
    name: str,
    stems: tuple[str, ...] = (),
    noun: str = "key",
) -> str:
    """The part of a file that was asked for, or else its only one, or the one named for `role`."""
    parts = listing([repr(key) for key in keys])
    if wanted is not None:
        for key in sorted(keys, key=wanted.__ne__):
            if key.casefold() == wanted.casefold():
                return key
        raise InputError(f"{name} has no {noun} {wanted!r}; it has {parts}")
    named = [key for key in keys if key.strip(" _").casefold().startswith(stems or role[:4])]
    named = named or [key for key in keys if len(keys) == 1 or _speaks_of(key, role)]
    if len(named) != 1:
        raise Doubt(
            f"{name} has the {noun}s {parts}, and the one with the {role} must be named after a #",
            *({role: f"{name}#{key}"} for key in dict.fromkeys([*named, *keys])),
        )
    pass_over(f"{name}#{named[0]}", role, f"{name}#", [key for key in keys if key != named[0]])
    return named[0]


def _speaks_of(title: str, role: str) -> bool:
    """From-To is a chart of flows, unless it says that it has distances."""
    words = headings.heading(title)
    if headings.fit(title, headings.DISTANCE | {"distances"}):
        return role == "distance"
    flows = headings.fit(title, headings.AMOUNT) or headings.ends(words)
    return bool(flows and role == "flow") or role in words


@contextmanager
def keeping_streams() -> Iterator[None]:
    """Meanwhile a pipe can be read again, as a file can."""
    token = _STREAMS.set({})
    try:
        yield
    finally:
        _STREAMS.reset(token)


def read_bytes(path: FilePath) -> bytes:
    """The content of a file, or of standard input for `-`, unpacked if it is compressed."""
    name, streams = file_name(path), _STREAMS.get()
    if streams is None or os.path.isfile(path):  # noqa: PTH113
        return unpacked(_read_once(path, name), name)
    if name not in streams:
        streams[name] = _read_once(path, name)
    return unpacked(streams[name], name)


def _read_once(path: FilePath, name: str) -> bytes:
    try:
        if os.fspath(path) == "-":
            if sys.stdin is None:
                raise InputError("standard input is closed")
            return sys.stdin.buffer.read()
        with Path(path).open("rb") as file:
            if stat.S_ISCHR(os.fstat(file.fileno()).st_mode) and not file.isatty():
                return file.read(_BLOCK)  # Such a device may never end.
            return file.read()
    except OSError as error:
        cause = "it is a folder" if os.path.isdir(name) else error.strerror  # noqa: PTH112
        raise InputError(f"cannot read {name}: {cause}") from error
    except ValueError as error:
        raise InputError(f"cannot read {name!r}: {error}") from None


def decode(data: bytes, name: str, encoding: str | None, *, has_labels: bool = True) -> str:
    """Text whose lines end in LF. Without labels, a wrong code page could only garble comments."""
    for start, kind in _BINARY.items():
        if data.startswith(start):
            raise InputError(f"{name} is {kind}")
    if unicode := _unicode_form(data):
        text = _strictly(data, name, unicode)
    else:
        try:
            text = data.decode()
        except UnicodeDecodeError:
            if encoding:
                text = _strictly(data, name, encoding)
            else:
                text = data.decode("cp1252", "replace")
                if has_labels and "\0" not in text:
                    _check_western(_with_line_feeds(text), name)
    text = _with_line_feeds(text).lstrip("\ufeff").rstrip("\x1a\0")
    if "\0" in text:
        line = text.count("\n", 0, text.index("\0")) + 1
        raise InputError(f"{name}, line {line}: a zero byte; the file is damaged or is not text")
    return text


def clean(cell: str) -> str:
    """A cell less what cannot be seen, so that labels that look the same are the same."""
    if cell.isascii():
        return cell.strip()
    return unicodedata.normalize("NFC", cell.translate(_INVISIBLE)).replace("\xa0", " ").strip()


def _with_line_feeds(text: str) -> str:
    if "\r" not in text:
        return text
    return text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")


def _unicode_form(data: bytes) -> str | None:
    for form in _UNICODE_FORMS:
        if data.startswith("\ufeff".encode(form)):
            return form
    # Without a mark, UTF-16 shows in the zero half of each digit and separator.
    even, odd = data[0:400:2].count(0), data[1:400:2].count(0)
    if max(even, odd) > max(len(data[:400]) // 8, 4 * min(even, odd)):
        return "utf-16-be" if even > odd else "utf-16-le"
    return None


def _strictly(data: bytes, name: str, encoding: str) -> str:
    try:
        return data.decode(encoding)
    except UnicodeError as error:
        line = data.count(b"\n", 0, getattr(error, "start", 0)) + 1
        raise InputError(f"{name}, line {line}: this is not valid {encoding} text") from None


def _check_western(text: str, name: str) -> None:
    if odd := _NOT_WESTERN.search(text):
        line = text.count("\n", 0, odd.start()) + 1
        raise Doubt(
            f"{name}, line {line}: the text is not UTF-8, and its code page cannot be told",
            *({"encoding": page} for page in _CODE_PAGES),
        )
    if accent := re.search("[^\0-\x7f]\\w*", text):
        before = re.split(r"\W", text[max(accent.start() - 20, 0) : accent.start()])[-1]
        notice(
            f"{name} is not UTF-8 and was read as Windows-1252. If {quoted(before + accent[0])} "
            f"looks wrong, name the code page, as in {option('encoding', 'cp1250')}"
        )
