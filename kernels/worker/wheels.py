"""Making up for a Blender that has unpacked the wrong wheels.

Blender 4.2.0 ignores a wheel's Python version, and so takes Taichi for 3.13. The worker then
unpacks the right one from the extension, into its own cache and for its own path alone.
"""

import importlib.machinery
import importlib.util
import shutil
import sys
import tempfile
import zipfile
from pathlib import Path

from ..folders import cache_folder

FOLDER = Path(__file__).parents[2] / "wheels"  # only the extension's zips have it


def _has_its_library(package: Path) -> bool:
    names = (f"taichi_python{suffix}" for suffix in importlib.machinery.EXTENSION_SUFFIXES)
    return any((package / "_lib" / "core" / name).exists() for name in names)


def provide_taichi() -> None:
    spec, tag = importlib.util.find_spec("taichi"), f"cp3{sys.version_info.minor}"
    wheel = next(FOLDER.glob(f"taichi-*-{tag}-*.whl"), None)
    if wheel is None or (spec and spec.origin and _has_its_library(Path(spec.origin).parent)):
        return
    if not (folder := cache_folder() / wheel.stem).is_dir():
        folder.parent.mkdir(parents=True, exist_ok=True)
        part = Path(tempfile.mkdtemp(dir=folder.parent))
        with zipfile.ZipFile(wheel) as archive:
            archive.extractall(part)
        try:
            part.rename(folder)
        except OSError:  # another worker was quicker
            shutil.rmtree(part)
    sys.path.insert(0, str(folder))
