import pytest
from hypothesis import given
from hypothesis import strategies as st

from otala_geo.errors import InputError
from otala_geo.regional.jobs.listing import threads_of, workers_of
from otala_geo.regional.jobs.pipeline_file import read_pipeline
from tests.support.projects import DEFAULTS


def read(folder, text, encoding="utf-8"):
    (folder / "night.toml").write_bytes(text.encode(encoding))
    return read_pipeline(folder / "night.toml")


def faults(folder, text, encoding="utf-8"):
    with pytest.raises(InputError) as caught:
        read(folder, text, encoding)
    return [fault.removeprefix(str(folder / "night.toml")) for fault in caught.value.faults]


def test_a_file_with_no_job_is_one_job_named_after_it(tmp_path):
    pipeline = read(tmp_path, DEFAULTS)
    (table,) = pipeline.tables
    assert table.options.name == "night"
    assert table.settings.parcels == (tmp_path / "parcels.gpkg",)
    assert pipeline.output == tmp_path / "out"


def test_jobs_take_the_defaults_and_may_change_or_drop_them(tmp_path):
    jobs = '[[job]]\nname = "a"\n[[job]]\nname = 2027\njoin-gap = 300\nwhere = ""\nexport = []'
    first, second = read(tmp_path, DEFAULTS + 'where = "x = 1"\nexport = ["kml"]\n' + jobs).tables
    assert (first.settings.join_gap, first.settings.where, list(first.exports)) == (
        100,
        "x = 1",
        ["plan.kml"],
    )
    assert (second.settings.join_gap, second.settings.where, second.exports) == (300, None, {})
    assert second.options.name == "2027"


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "utf-32"])
@pytest.mark.parametrize("newline", ["\n", "\r\n", "\r"])
def test_encodings_and_line_ends(tmp_path, encoding, newline):
    text = (DEFAULTS + 'name = "Bačka"\n').replace("\n", newline)
    assert read(tmp_path, text, encoding).tables[0].options.name == "Bačka"


def test_a_legacy_code_page_is_refused_only_where_it_matters(tmp_path):
    assert read(tmp_path, DEFAULTS + "# Bačka", "cp1250").tables[0].settings.rate == 10
    (fault,) = faults(tmp_path, DEFAULTS + 'name = "Bačka"', "cp1250")
    assert fault == ", line 8: its letters are not UTF-8. Save the file as UTF-8."


@pytest.mark.parametrize(
    "written", [r'"new\fields\towns.shp"', r'"new\\fields\\towns.shp"', r"'new\fields\towns.shp'"]
)
def test_windows_paths(tmp_path, written):
    (table,) = read(tmp_path, f'{DEFAULTS}no_fly = [{written}]  # the "towns\n').tables
    assert table.settings.no_fly == (tmp_path / "new" / "fields" / "towns.shp",)


def test_escapes_that_are_meant_still_work(tmp_path):
    (table,) = read(tmp_path, DEFAULTS + r'where = "\"crop\" = ' + r"'\u010d'" + '"').tables
    assert table.settings.where == "\"crop\" = 'č'"


def test_all_faults_are_reported_together_and_each_once(tmp_path):
    found = faults(
        tmp_path,
        DEFAULTS
        + """
        joingap = 5
        edge = "middle"
        [[job]]
        name = "../up"
        output = "elsewhere"
        [[job]]
        name = "a"
        fuel_price = -1
        [[job]]
        name = "A"
        [[job.export]]
        format = "kml"
        seed = 3
        [[job]]
        export = ["html", "html"]
        """,
    )
    expected = [
        ": 'joingap' is not a key. Did you mean 'join_gap'?",
        ": two jobs are named 'A'",
        "job '../up': 'output' is for the whole run",
        "edge is 'middle'",
        "job '../up': '../up' cannot name a file or folder",
        "fuel_price is -1",
        "job 'A': 'seed' is not a key of an export. Move it",
        "job 4: name is needed",
        "job 4: two exports are named 'report.html'",
    ]
    assert len(found) == len(expected)
    for fault, words in zip(found, expected, strict=True):
        assert words in fault


@pytest.mark.parametrize(
    ("line", "hint"),
    [
        ("join_gap = 10,5", "decimal point"),
        ("layer = “fields”", "straight quotes"),
        ("layer = fields", "in quotes"),
        ("settlements_no_fly = True", "lower case"),
        ("rate = 12", "set twice"),
        ('output = "plans\\"', "backslash"),
    ],
)
def test_a_syntax_error_names_its_line_and_the_remedy(tmp_path, line, hint):
    (fault,) = faults(tmp_path, f"{DEFAULTS}{line}\n")
    assert fault.startswith(f", line 8, `{line}`") and hint in fault


KEYS = st.sampled_from(["job", "export", "name", "output", "map", "no_fly", "osm", "start", "keep", "crs"])
VALUES = st.sampled_from(
    ["1", "-1", "nan", "true", '""', '"x"', "[]", "[1]", "[[]]", "{}", "[{}]", "07:00:00"]
)
LINES = st.builds("{} = {}".format, KEYS, VALUES) | st.builds("[[{}]]".format, KEYS) | st.text(max_size=9)


@given(st.lists(LINES, max_size=3))
def test_nonsense_raises_only_our_error(tmp_path_factory, lines):
    try:
        pipeline = read(tmp_path_factory.mktemp("fuzz"), DEFAULTS + "\n".join(lines))
    except InputError as error:
        assert error.faults
    else:
        assert pipeline.tables


def test_jobs_fit_the_cores(tmp_path, monkeypatch):
    monkeypatch.setattr("os.sched_getaffinity", lambda pid: range(8), raising=False)
    many = 'split_by = "district"\n'
    for keys, threads, workers in [("", None, 1), (many, 1, 8), (many + "threads = 3", 3, 2)]:
        pipeline = read(tmp_path, DEFAULTS + keys)
        assert (threads_of(pipeline, pipeline.tables[0]), workers_of(pipeline)) == (threads, workers)
