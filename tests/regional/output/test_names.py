from pathlib import PurePosixPath, PureWindowsPath

from hypothesis import given
from hypothesis import strategies as st

from otala_geo.regional.output.names import assign_folders, folded

AWKWARD = ["..", "../up", "/etc", "C:\\x", "a/b", "a-b", "A-B", "NUL", "con.txt", "x.", "x", " ", ".lock"]
AWKWARD += ["manifest.json", "Index.html", "regional.gpkg", "é", "e\u0301", "я" * 200, "я" * 201]


@given(st.sets(st.sampled_from(AWKWARD) | st.text(min_size=1), max_size=25))
def test_folders_stay_inside_the_output_and_never_collide(names):
    folders = assign_folders(names, {})
    assert len({folded(folder) for folder in folders.values()}) == len(names)
    for folder in folders.values():
        assert PurePosixPath(folder).parts == PureWindowsPath(folder).parts == (folder,)
        assert not folder.startswith(".") and not folder.endswith((".", " "))
        assert folded(folder) not in ("manifest.json", "index.html", "regional.gpkg", "nul", "con.txt")
        assert len(folder.encode()) <= 100


def test_a_plain_name_is_its_own_folder():
    folders = assign_folders(["a/b", "a-b", "Бачка 2"], {})
    assert (folders["a-b"], folders["Бачка 2"]) == ("a-b", "Бачка 2")


def test_a_newcomer_does_not_take_over_a_folder():
    folders = assign_folders(["NORTH", "north"], {"north": "north"})
    assert folders["north"] == "north"
    assert folders["NORTH"].endswith("-NORTH")
