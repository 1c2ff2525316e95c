"""Blender runs this first, so that the script after it can import the extension and the helpers."""

import sys
from pathlib import Path


def main():
    sys.path += [str(Path(__file__).parent), str(Path(__file__).parents[1] / "helpers")]
    import extension

    extension.install()
    extension.alias()


main()
