import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays

from photon_water.errors import PhotonError
from photon_water.formats import esri_ascii

HEADER = "ncols 3\nnrows 2\nxllcorner 100\nyllcorner 200\ncellsize 2.5\nNODATA_value -1\n"
CLEAN = HEADER + "1.5 2 3\n4 -1 6\n"


@pytest.fixture
def read(tmp_path):
    def read(content):
        path = tmp_path / "hill.asc"
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return esri_ascii.read(path)

    return read


@pytest.mark.parametrize(
    "content",
    [
        CLEAN,
        CLEAN.upper(),
        CLEAN.replace("\n", "\r\n"),
        CLEAN.replace("\n", "\r"),
        CLEAN.replace(" ", "\t"),
        CLEAN.replace(".", ","),
        CLEAN.replace("corner", "center"),
        CLEAN.replace("-1", "nan"),
        CLEAN.replace("NODATA_value -1\n", "").replace("-1", "-9999"),
        CLEAN.replace("cellsize 2.5", "dx 2.5\ndy 2.5"),
        "\n" + HEADER + "\n1.5 2\n3 4 -1 6",
        CLEAN.encode("utf-8-sig"),
        CLEAN.encode("utf-16"),
    ],
)
def test_the_same_terrain_however_it_was_saved(read, content):
    heightmap = read(content)
    np.testing.assert_array_equal(heightmap.heights, [[4, np.nan, 6], [1.5, 2, 3]])
    assert heightmap.spacing == (2.5, 2.5)


@given(
    arrays(
        float,
        st.tuples(st.integers(2, 6), st.integers(2, 6)),
        elements=st.floats(-9e3, 9e3, allow_subnormal=False),
    )
)
def test_heights_come_back_exactly_with_south_first(read, heights):
    rows = "\n".join(" ".join(map(repr, row)) for row in heights.tolist())
    found = read(f"ncols {heights.shape[1]}\nnrows {heights.shape[0]}\ncellsize 1\n{rows}")
    np.testing.assert_array_equal(found.heights, heights[::-1])


@given(st.integers(0, len(CLEAN)), st.binary(max_size=12))
def test_damage_gives_a_whole_grid_or_names_the_file(read, where, junk):
    try:
        heightmap = read(CLEAN.encode()[:where] + junk + CLEAN.encode()[where + 2 :])
    except PhotonError as error:
        assert "hill.asc" in str(error)
    else:
        assert heightmap.heights.shape == (2, 3)


@pytest.mark.parametrize(
    ("content", "words"),
    [
        (CLEAN[:-3], "cut short"),
        (CLEAN + "7", "holds 7 heights"),
        (CLEAN.replace("4 -1", "4 x"), "'x'"),
        (CLEAN.replace("cellsize 2.5", "cellsize 0"), "above zero"),
        (CLEAN.replace("ncols 3", "ncols 1000000000"), "the limit is"),
        (b"\x89PNG\r\n", "not an ESRI ASCII grid"),
        ("", "not an ESRI ASCII grid"),
    ],
)
def test_bad_files_are_refused(read, content, words):
    with pytest.raises(PhotonError, match=f"hill.asc.*{words}"):
        read(content)


def test_a_missing_file_is_named(tmp_path):
    with pytest.raises(PhotonError, match=r"Cannot read .*gone\.asc"):
        esri_ascii.read(tmp_path / "gone.asc")


def test_degrees_become_metres(read):
    header = "ncols 2\nnrows 2\nxllcorner 10\nyllcorner 60\ncellsize 0.000277778\n"
    # One second of arc at 60° north, on a sphere.
    assert read(header + "1 2 3 4").spacing == pytest.approx((15.44, 30.89), abs=0.01)
