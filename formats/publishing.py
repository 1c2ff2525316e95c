"""Replacing an export whole, or not at all.

Files go into a new folder, and then the manifest is replaced in one step. Whatever interrupts an
export, the manifest names a complete set of files.
"""

import contextlib
import json
import re
import secrets
import shutil
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from ..errors import PhotonError


@dataclass(frozen=True)
class Format:
    name: str
    version: int
    manifest: str
    prefix: str  # of the folder that its files go in
    files_of: Callable[[dict[str, Any]], Iterable[str]]  # all that a manifest names


def _earlier_files(manifest: Path, kind: Format) -> list[Path]:
    """Those of the export already there. Refuses to replace anything else."""
    if not manifest.exists():
        return []
    our_file = re.compile(rf"{kind.prefix}-[0-9a-f]{{8}}/[a-z0-9_]+\.exr")
    try:
        earlier = json.loads(manifest.read_text(encoding="utf-8"))
        if earlier["format"] == kind.name and earlier["version"] <= kind.version:
            return [manifest.parent / n for n in kind.files_of(earlier) if our_file.fullmatch(n)]
    except (ValueError, KeyError, TypeError, AttributeError):
        pass
    raise PhotonError(
        f"'{manifest}' is damaged, or was not written by this version of Photon Water, so it "
        "is left alone. Export to another folder, or remove it."
    )


@contextlib.contextmanager
def publishing(folder: Path, kind: Format) -> Iterator[tuple[Path, dict[str, Any]]]:
    """Gives the folder for the files, and the manifest to fill in."""
    path, files = folder / kind.manifest, folder / f"{kind.prefix}-{secrets.token_hex(4)}"
    try:
        earlier = _earlier_files(path, kind)
        files.mkdir(parents=True)
        try:
            manifest = {"format": kind.name, "version": kind.version}
            yield files, manifest
            (files / path.name).write_text(json.dumps(manifest, indent=1), encoding="utf-8")
            (files / path.name).replace(path)
        except BaseException:
            shutil.rmtree(files, ignore_errors=True)
            raise
    except OSError as error:
        raise PhotonError(
            f"Cannot export to '{folder}': {error.strerror or error}. Any earlier export is "
            "unchanged. Free some space, or choose another folder."
        ) from error

    # The export is complete by now. A file that is locked, or a folder that someone has added to,
    # simply stays.
    for file in earlier:
        with contextlib.suppress(OSError):
            file.unlink()
    for old in {file.parent for file in earlier}:
        with contextlib.suppress(OSError):
            old.rmdir()
