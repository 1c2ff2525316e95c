"""zips.py [PLATFORM...] [--out DIR]: build the extension's zip for each platform, with its wheels.

Blender's own builder makes and checks the zips. The wheels go in as pip downloads them.
"""

import argparse
import json
import shutil
import subprocess
import sys
import tempfile
import tomllib
from collections.abc import Iterator
from importlib import metadata
from pathlib import Path

from photon_water.formats import page

ROOT = Path(__file__).resolve().parents[1]
PYTHONS = ("3.11", "3.13")  # those of Blender 4.2 to 5.0, and of 5.1 and later
# Blender's name for each platform, and the wheel tags that run on it.
PLATFORMS = {
    "windows-x64": ("win_amd64",),
    "linux-x64": ("manylinux_2_28_x86_64", "manylinux_2_27_x86_64", "manylinux2014_x86_64"),
    "macos-arm64": ("macosx_11_0_arm64",),
}
MOST_BYTES = 200_000_000  # Blender's extension site takes no more


def sources() -> Iterator[Path]:
    """What a pip install would hold, and nothing else that lies in the checkout."""
    setup = tomllib.loads((ROOT / "pyproject.toml").read_text())["tool"]["setuptools"]
    for package in setup["packages"]:
        folder = ROOT.joinpath(*package.split(".")[1:])
        for pattern in ("*.py", *setup["package-data"].get(package, ())):
            yield from folder.glob(pattern)
    yield from page.files().values()
    yield ROOT / "LICENSE"


def wheels(platform: str) -> list[Path]:
    """They are kept in build/, by the list that they were downloaded for."""
    pins, folder = ROOT / "tools" / "wheels.txt", ROOT / "build" / "wheels" / platform
    stamp = folder / pins.name
    if not (stamp.exists() and stamp.read_text() == pins.read_text()):
        shutil.rmtree(folder, ignore_errors=True)
        for python in PYTHONS:
            subprocess.run(
                [
                    *(sys.executable, "-m", "pip", "download", "--quiet", "--no-deps"),
                    *("--disable-pip-version-check", "--only-binary", ":all:"),
                    *(f"--platform={tag}" for tag in PLATFORMS[platform]),
                    *("--python-version", python, "--requirement", pins, "--dest", folder),
                ],
                check=True,
            )
        shutil.copyfile(pins, stamp)
    return sorted(folder.glob("*.whl"))


def builder() -> Path:
    found = next(file for file in metadata.files("bpy") or () if file.name == "blender_ext.py")
    return Path(str(found.locate()))


def build(platform: str, out: Path) -> Path:
    manifest = (ROOT / "blender_manifest.toml").read_text()
    about = tomllib.loads(manifest)
    archive = out / f"{about['id']}-{about['version']}-{platform}.zip"
    out.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory() as temporary:
        files = {path.relative_to(ROOT).as_posix(): path for path in sources()}
        carried = {f"wheels/{path.name}": path for path in wheels(platform)}
        for name, path in (files | carried).items():
            Path(temporary, name).parent.mkdir(parents=True, exist_ok=True)
            shutil.copyfile(path, Path(temporary, name))
        listed = json.dumps([f"./{name}" for name in carried], indent=4)
        added = f'platforms = ["{platform}"]\nwheels = {listed}\n\n[permissions]'
        Path(temporary, "blender_manifest.toml").write_text(
            manifest.replace("[permissions]", added)
        )
        tool = (sys.executable, builder())
        subprocess.run(
            [*tool, "build", "--source-dir", temporary, "--output-filepath", archive], check=True
        )
    subprocess.run([*tool, "validate", archive], check=True)
    if (size := archive.stat().st_size) > MOST_BYTES:
        archive.unlink()
        sys.exit(f"{archive.name} would be {size / 1e6:.0f} MB, which is over the limit.")
    return archive


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("platforms", nargs="*", help=f"of {', '.join(PLATFORMS)}; by default, all")
    parser.add_argument("--out", type=Path, default=ROOT / "dist")
    options = parser.parse_args()
    if unknown := set(options.platforms) - set(PLATFORMS):
        parser.error(f"there is no platform {', '.join(sorted(unknown))}")
    for platform in options.platforms or PLATFORMS:
        archive = build(platform, options.out)
        print(f"{archive.name}: {archive.stat().st_size / 1e6:.0f} MB")


if __name__ == "__main__":
    main()
