"""The web page that shows an export. It carries three.js with it, so it needs no network."""

import functools
import shutil
from pathlib import Path

from ..errors import PhotonError
from .publishing import Publication

FOLDER = Path(__file__).with_name("viewer")

_OWN = ("index.html", "viewer.js", "tiles.js", "water.js")
_THREE = (
    *("build/three.module.js", "build/three.core.js", "examples/jsm/libs/fflate.module.js"),
    *(
        f"examples/jsm/{n}.js"
        for n in ("controls/MapControls", "controls/OrbitControls", "loaders/EXRLoader")
    ),
)


def files() -> dict[str, Path]:
    """Each one's name in an export, and where it is here."""
    three = FOLDER / "node_modules" / "three"
    found = {name: FOLDER / name for name in _OWN} | {f"three/{n}": three / n for n in _THREE}
    found["three/LICENSE.md"] = three / "LICENSE"
    if not all(path.exists() for path in found.values()):
        raise PhotonError(
            f"The page needs three.js, which this installation lacks. Run `npm install` in "
            f"'{FOLDER}', or export without the page."
        )
    return found


def add_to(out: Publication) -> str:
    """Gives the page's path from the manifest."""
    names = [
        out.add(name, functools.partial(shutil.copyfile, path)) for name, path in files().items()
    ]
    return names[0]
