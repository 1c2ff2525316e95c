"""Replacing an export whole, or not at all.

No file that the present manifest names is given other content. New files go beside those, and then
the manifest is replaced in one step. Each is listed in a journal before it is written, so that what
a killed export leaves can be told from the user's own files.
"""

import contextlib
import json
import re
import secrets
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from ..errors import PhotonError

_JOURNAL = "unfinished.txt"


@dataclass(frozen=True)
class Format:
    name: str
    version: int
    manifest: str
    prefix: str  # of the folder that its files go in
    files_of: Callable[[dict[str, Any]], Iterable[str]]  # all that a manifest names
    keeps_folder: bool = False  # its files are named by their content, so they can stay

    def owns(self, name: str) -> bool:
        pattern = rf"{self.prefix}-[0-9a-f]{{8}}(/\w[\w.]*)+\.(exr|png|glb|html|js|md|json)"
        return bool(re.fullmatch(pattern, name, re.ASCII))


def read_manifest(path: Path, kind: Format, cure: str) -> dict[str, Any]:
    try:
        found = dict(json.loads(path.read_text(encoding="utf-8")))
        if found["format"] == kind.name and found["version"] > kind.version:
            raise PhotonError(f"'{path}' was written by a newer Photon Water, {cure}")
        if found["format"] == kind.name and all(isinstance(n, str) for n in kind.files_of(found)):
            return found
    except (ValueError, KeyError, TypeError, AttributeError):
        pass
    raise PhotonError(f"'{path}' is damaged, or was not written by Photon Water, {cure}")


class Publication:
    def __init__(self, folder: Path, kind: Format) -> None:
        self._folder, self._kind = folder, kind
        self.manifest: dict[str, Any] = {"format": kind.name, "version": kind.version}
        self.sizes: dict[str, int] = {}  # of each file that it has
        self._written: list[str] = []
        earlier: dict[str, Any] = {}
        if (path := folder / kind.manifest).exists():
            cure = "so it is left alone. Export to another folder, or remove it."
            earlier = read_manifest(path, kind, cure)
        self._earlier = (
            {name for name in kind.files_of(earlier) if kind.owns(name)} if earlier else set()
        )
        self._earlier_sizes = sizes if isinstance(sizes := earlier.get("sizes"), dict) else {}
        self.files = f"{kind.prefix}-{secrets.token_hex(4)}"
        if kind.keeps_folder and self._earlier and self._earlier_sizes:
            self.files = min(self._earlier).split("/")[0]

    def add(self, file: str, write: Callable[[Path], object], may_stay: bool = False) -> str:
        """Gives its path from the manifest. One that `may_stay` is not written if it is there."""
        name = f"{self.files}/{file}"
        path, part = self._folder / name, self._folder / f"{name}.part"
        is_there = path.exists() and path.stat().st_size == self._earlier_sizes.get(name)
        if name not in self.sizes and not (may_stay and is_there):
            if path.exists() and name not in self._earlier | self._unfinished():
                raise FileExistsError(0, f"'{path}' is in the way")
            path.parent.mkdir(parents=True, exist_ok=True)
            with (self._folder / self.files / _JOURNAL).open("a", encoding="utf-8") as journal:
                journal.write(f"{name}\n")
            self._written.append(name)
            write(part)
            part.replace(path)
        self.sizes[name] = path.stat().st_size
        return name

    def _journals(self) -> list[Path]:
        return list(self._folder.glob(f"{self._kind.prefix}-*/{_JOURNAL}"))

    def _unfinished(self) -> set[str]:
        lines = (path.read_text("utf-8", "replace").splitlines() for path in self._journals())
        return {name for names in lines for name in names if self._kind.owns(name)}

    def commit(self) -> None:
        text = json.dumps(self.manifest, indent=1)
        name = self.add(self._kind.manifest, lambda path: path.write_text(text, encoding="utf-8"))
        (self._folder / name).replace(self._folder / self._kind.manifest)

    def tidy(self, committed: bool) -> None:
        """A file that is locked, or a folder that someone has added to, simply stays."""
        names = self._earlier | {*self._written}
        with contextlib.suppress(OSError):
            names |= self._unfinished()
        unwanted = names - (self.sizes.keys() if committed else self._earlier)
        paths = [self._folder / name for name in (*unwanted, *(f"{name}.part" for name in names))]
        for path in [*paths, *self._journals()]:
            with contextlib.suppress(OSError):
                path.unlink()
        folders = {self._folder / up for name in names for up in Path(name).parents[:-1]}
        for folder in sorted(folders, reverse=True):
            with contextlib.suppress(OSError):
                folder.rmdir()


@contextlib.contextmanager
def publishing(folder: Path, kind: Format) -> Iterator[Publication]:
    try:
        publication, committed = Publication(folder, kind), False
        try:
            yield publication
            publication.commit()
            committed = True
        finally:
            publication.tidy(committed)
    except OSError as error:
        raise PhotonError(
            f"Cannot export to '{folder}': {error.strerror or error}. Any earlier export is "
            "unchanged. Free some space, or choose another folder."
        ) from error
