"""The project file. The program reads it, and it is changed line by line, so that comments survive."""

from __future__ import annotations

import codecs
import json
import os
import re
from pathlib import Path
from typing import Any

from .binary import Failure, Host

HEADING = re.compile(r"\s*\[\[?\s*([\w.]+)\s*\]")
# A text or a list, which may hold a #, or else anything up to a comment.
VALUE = r"""("(?:\\.|[^"\\])*"|'[^']*'|\[(?:"(?:\\.|[^"\\])*"|[^\]"])*\]|[^#\r\n]*[^#\s])"""


def replace_file(path: Path, contents: bytes) -> None:
    """The file is the old one or the new one, whatever happens."""
    draft = path.with_name(f".{path.name}.new")
    try:
        with open(draft, "wb") as file:
            file.write(contents)
            file.flush()
            os.fsync(file.fileno())
        os.replace(draft, path)
    except OSError as error:
        raise Failure(
            f"{path}: it cannot be saved ({error.strerror}). Free some space or check the permissions."
        ) from error


class ProjectFile:
    def __init__(self, path: Path) -> None:
        self.path, self.folder = path.resolve(), path.resolve().parent
        self.reload()

    def reload(self) -> None:
        host = Host(self.path)
        self.contents = host.contents
        host.close()

    def tables(self, name: str) -> list[dict[str, Any]]:
        found: Any = self.contents
        for part in name.split("."):
            found = found.get(part, {})
        return found if isinstance(found, list) else [found] if found else []

    def years(self) -> list[int]:
        return [int(float(year)) for year in self.contents.get("years", [1800, 2020])]

    def resolve(self, name: str) -> Path:
        return self.folder / name.replace("\\", "/")

    def unused(self, stem: str, extension: str) -> Path:
        names = (self.folder / f"{stem}{f'-{number}' if number > 1 else ''}.{extension}" for number in range(1, 9999))
        return next(name for name in names if not name.exists())

    def append(self, name: str, /, **keys: Any) -> None:
        lines = [f"{key} = {self.literal(value)}" for key, value in keys.items() if value not in (None, "")]
        self.write(self.read().rstrip("\n") + "\n".join(["\n", f"[[{name}]]", *lines, ""]))

    def set(self, name: str, index: int, key: str, value: Any) -> None:
        """Sets a key of the `index`th table of this name, or without a name one at the top."""
        lines, start, end = self.locate(name, index)
        pattern = re.compile(rf"^([ \t]*{key}[ \t]*=[ \t]*){VALUE}", re.IGNORECASE | re.MULTILINE)
        table, count = pattern.subn(lambda match: match[1] + self.literal(value), "".join(lines[start:end]), count=1)
        added = "" if count else f"{key} = {self.literal(value)}\n"
        self.write("".join([*lines[1:start], added, table, *lines[end:-1]]))

    def remove(self, name: str, index: int) -> None:
        """Turns a table into comments, so that it can be brought back."""
        lines, start, end = self.locate(name, index)
        table = [f"# {line}" if line.strip()[:1] not in ("", "#") else line for line in lines[start - 1 : end]]
        self.write("".join([*lines[1 : start - 1], *table, *lines[end:-1]]))

    def locate(self, name: str, index: int) -> tuple[list[str], int, int]:
        """The file's lines between two empty ones, and the range of those below a table's heading."""
        lines = ["\n", *self.read().splitlines(keepends=True), "\n"]
        headings = [(at, match[1].lower()) for at, line in enumerate(lines) if (match := HEADING.match(line))]
        starts = [at for at, heading in headings if heading == name] if name else [0]
        if index >= len(starts):
            raise Failure(f"{self.path}: [[{name}]] is written in a form that the panel cannot change. Edit the file.")
        start = starts[index] + 1
        return lines, start, next((at for at, _ in headings if at >= start), len(lines) - 1)

    def literal(self, value: Any) -> str:
        if isinstance(value, Path):
            whole = value.resolve()
            value = (whole.relative_to(self.folder) if self.folder in whole.parents else whole).as_posix()
        # JSON's escapes are TOML's too. They keep the file right in a code page, but cannot pair surrogates.
        return json.dumps(value, ensure_ascii=max(str(value), default="") <= "\uffff")

    def read(self) -> str:
        data = self.path.read_bytes()
        self.encoding = "utf-16" if data[:2] in (codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE) else "utf-8"
        text = data.decode(self.encoding, "surrogateescape")
        self.line_end = "\r\n" if "\r\n" in text else "\n"
        return text.replace("\r\n", "\n")

    def write(self, text: str) -> None:
        before = self.path.read_bytes()
        replace_file(self.path, text.replace("\n", self.line_end).encode(self.encoding, "surrogateescape"))
        try:
            self.reload()
        except Failure:
            replace_file(self.path, before)
            raise
