"""The file that a manifest's cell means, though it was typed on Windows."""

import os
import re
import unicodedata
from pathlib import Path

from ...common.errors import InputError
from ..formats.text import quoted

ABSOLUTE = re.compile(r"[A-Za-z]:/|/")


class FileFinder:
    """Looks beside one manifest, listing each folder at most once."""

    def __init__(self, folder: Path) -> None:
        self.folder = folder
        self.notes: list[str] = []
        self._found: dict[str, Path | None] = {}
        self._listings: dict[Path, dict[str, list[str]]] = {}

    def find(self, cell: str) -> Path:
        if cell not in self._found:
            self._found[cell] = self._search(slashed(cell))
        if path := self._found[cell]:
            return path
        raise InputError(f"{quoted(cell)} is missing; give its path from the manifest's folder")

    def _search(self, text: str) -> Path | None:
        if "\0" in text or not text.strip("./"):
            return None
        if os.path.exists(path := self.folder / text):
            return path
        parts = [part for part in text.split("/") if part not in ("", ".")]
        if not ABSOLUTE.match(text):
            return self._walk(parts)
        # A path on another computer: its longest tail that exists here.
        for first in range(len(parts)):
            if ".." not in parts[first:] and (found := self._walk(parts[first:])):
                self.notes.append("paths from another computer were found by their last parts")
                return found
        return None

    def _walk(self, parts: list[str]) -> Path | None:
        path = self.folder
        for part in parts:
            names = [part] if part == ".." else self._listing(path).get(_folded(part), [])
            if part not in names and len(names) != 1:
                return None
            path /= part if part in names else names[0]
        return path

    def _listing(self, folder: Path) -> dict[str, list[str]]:
        """Names by their folded form, and also without the suffix that Windows hides."""
        if folder not in self._listings:
            try:
                names = os.listdir(folder)
            except OSError:
                names = []
            listing = self._listings[folder] = {}
            for name in names:
                for form in {name, os.path.splitext(name)[0]}:
                    listing.setdefault(_folded(form), []).append(name)
        return self._listings[folder]


def slashed(cell: str) -> str:
    """Without the quotes of Explorer's Copy as path, and with forward slashes."""
    return cell.strip('"').replace("\\", "/")


def _folded(name: str) -> str:
    return unicodedata.normalize("NFC", name).casefold()
