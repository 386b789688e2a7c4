"""`otala osm`. Every download is from a server on loopback that the test starts."""

import hashlib
import os
import socket
import threading
import time
from contextlib import suppress
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from types import SimpleNamespace
from urllib.parse import parse_qs

import geopandas as gpd
import pyogrio
import pytest
import shapely
from typer.testing import CliRunner

from otala_geo.cli import app
from otala_geo.ingest.osm.overpass import cache, download
from otala_geo.ingest.osm.overpass.query import WANTED_BY_RELEASE_1, query_for
from tests.support.osm import Extract, as_release_1, countryside
from tests.support.plans import CRS

GOOD = countryside().xml()
PAUSES_S = download._PAUSES_S


def otala(*arguments):
    return CliRunner().invoke(app, [str(argument) for argument in arguments], catch_exceptions=False)


def reply(body=b"", status=200, **headers):
    def send(handler):
        handler.send_response(status)
        for name, value in ({"Content_Length": len(body)} | headers).items():
            handler.send_header(name.replace("_", "-"), str(value))
        handler.end_headers()
        handler.wfile.write(body)

    return send


def trickle(handler):
    reply(Content_Length=10**6)(handler)
    with suppress(OSError):
        while not handler.server.over.wait(0.05):
            handler.wfile.write(b" ")


class Handler(BaseHTTPRequestHandler):
    def do_POST(self):
        self.server.queries += parse_qs(self.rfile.read(int(self.headers["Content-Length"])).decode())["data"]
        replies = self.server.replies
        (replies.pop(0) if len(replies) > 1 else replies[0])(self)

    def log_message(self, *_):
        pass


@pytest.fixture(autouse=True)
def loopback_only(tmp_path, monkeypatch):
    look_up = socket.getaddrinfo

    def guarded(host, *rest, **options):
        assert host == "127.0.0.1"
        return look_up(host, *rest, **options)

    monkeypatch.setattr(socket, "getaddrinfo", guarded)
    monkeypatch.setenv("no_proxy", "*")
    monkeypatch.setattr(cache, "user_cache_path", lambda _: tmp_path / "cache")
    monkeypatch.setattr(download, "_PAUSES_S", (0, 0))
    monkeypatch.chdir(tmp_path)


@pytest.fixture
def server():
    gpd.GeoDataFrame(geometry=[shapely.box(0, 0, 600, 200)], crs=CRS).to_file("fields.gpkg")
    with ThreadingHTTPServer(("127.0.0.1", 0), Handler) as server:
        server.queries, server.replies, server.over = [], [reply(GOOD)], threading.Event()
        server.url = f"http://127.0.0.1:{server.server_port}/api"
        threading.Thread(target=server.serve_forever, args=[0.01], daemon=True).start()
        yield server
        server.over.set()
        server.shutdown()


def fetch(server, *options):
    return otala("osm", "--around", "fields.gpkg", "--overpass-url", server.url, *options)


def test_an_extract_becomes_layers(tmp_path):
    result = otala("osm", "--extract", countryside().write(tmp_path))
    assert result.exit_code == 0
    assert "farmland          2  2 farmland" in result.stdout
    assert "\nroads  " in result.stdout
    assert "as of 2024-05-01 © OpenStreetMap contributors" in result.stdout
    assert dict(pyogrio.list_layers("osm.gpkg").tolist()) == {
        **dict.fromkeys(["water", "settlements", "sensitive", "hazards", "roads"], "Unknown"),
        **{"farmland": "MultiPolygon", "airstrips": "Point", "extent": "MultiPolygon"},
    }
    assert "OpenStreetMap" in gpd.read_file("osm.gpkg", layer="extent")["credit"][0]
    assert otala("osm", "--extract", "extract.osm").exit_code == 0


def test_a_file_of_the_users_is_not_overwritten(server, tmp_path):
    before = (tmp_path / "fields.gpkg").read_bytes()
    assert "is an input" in fetch(server, "-o", "fields.gpkg").stderr
    result = otala("osm", "--extract", countryside().write(tmp_path), "-o", "fields.gpkg")
    assert (result.exit_code, "did not write" in result.stderr) == (2, True)
    assert (tmp_path / "fields.gpkg").read_bytes() == before
    assert server.queries == []


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ([], "either --extract FILE, or --around"),
        (["--extract", "a.osm", "--around", "b.shp"], "either --extract FILE, or --around"),
        (["--extract", "a.osm", "--margin", "5"], "--margin can be used with --around"),
        (["--extract", "a.osm"], "a.osm does not exist"),
        (["--extract", "."], "cannot be read"),
        (["--extract", "a.osm", "-o", "osm.shp"], "must end in .gpkg"),
        (["--around", "b.shp", "--overpass-url", "overpass"], "begins with https://"),
    ],
)
def test_bad_options(options, cause):
    result = otala("osm", *options)
    assert result.exit_code == 2
    assert cause in result.stderr


def test_a_good_reply(server):
    assert fetch(server).exit_code == 0
    (query,) = server.queries
    assert "(45.28,19.76,45.32,19.84)" in query
    assert len(gpd.read_file("osm.gpkg", layer="water")) == 2
    assert list(gpd.read_file("osm.gpkg", layer="extent").total_bounds) == [19.76, 45.28, 19.84, 45.32]


def test_a_reply_with_no_features_is_doubted_and_not_cached(server):
    server.replies = [reply(Extract().xml())]
    for _ in range(2):
        result = fetch(server)
        assert result.exit_code == 0
        assert "does not mean that there are no obstacles" in result.stdout
    assert len(server.queries) == 2


def error_page(error):
    return (
        '<?xml version="1.0" encoding="UTF-8"?>\n'
        '<!DOCTYPE html PUBLIC "-//W3C//DTD XHTML 1.0 Strict//EN" "x.dtd">'
        "<html><head><title>Response</title></head><body><p>The data is under ODbL.</p>"
        f'<p><strong style="color:#FF0000">Error</strong>: {error} </p></body></html>'
    ).encode()


def with_a_node_missing():
    extract = countryside()
    extract.missing = {(300, -500)}
    return extract.xml()


@pytest.mark.parametrize(
    ("answer", "cause", "attempts"),
    [
        (reply(), "sent an empty reply", 1),
        (reply(status=429), "status 429", 3),
        (reply(status=429, Retry_After=86400), "status 429", 1),
        (reply(GOOD, status=504), "status 504", 3),
        (reply(status=400), "status 400", 1),
        (reply(status=307, Location="/elsewhere"), "status 307", 1),
        (reply(countryside().xml("<remark> runtime error: Query timed out </remark>")), "Query timed out", 1),
        (reply(with_a_node_missing()), "sent a partial reply", 1),
        (reply(GOOD[:-9]), "is cut short", 1),
        (reply(GOOD[:-9], Content_Length=len(GOOD)), "broke off its reply", 3),
        (reply(b"\xff\x00 garbage"), "is not XML", 1),
        (reply(b"<html><body>Sign in</body></html>"), 'a web page in place of data: "Sign in"', 1),
        (
            reply(error_page("runtime error: open64: No such file")),
            'data: "runtime error: open64: No such file"',
            1,
        ),
        (reply(error_page("The server is probably too busy.")), "probably too busy", 3),
        (reply(error_page("line 1: &quot;nwr&quot; \x1b"), 400), 'status 400: "line 1: "nwr" "', 1),
        (reply(status=429, Retry_After="Fri, 01 Jan 2100 00:00:00 GMT"), "Wait a few minutes", 1),
        (reply(b"Slow down", 429, Content_Length=99), "status 429", 3),
        (lambda handler: None, "could not be reached", 3),
    ],
)
def test_a_failed_download_is_an_error_and_leaves_nothing(server, tmp_path, answer, cause, attempts):
    server.replies = [answer]
    result = fetch(server)
    assert (result.exit_code, len(server.queries)) == (1, attempts)
    assert cause in result.stderr
    assert [path.name for path in tmp_path.iterdir()] == ["fields.gpkg"]


@pytest.mark.parametrize("answer", [trickle, lambda handler: handler.server.over.wait()])
def test_a_slow_server_is_given_up(server, answer):
    server.replies = [answer]
    result = fetch(server, "--timeout", "0.3")
    assert (result.exit_code, "did not finish its reply in time" in result.stderr) == (1, True)


def test_an_endless_reply_is_given_up(server, monkeypatch):
    monkeypatch.setattr(download, "_MAX_BYTES", 1000)
    assert "sent more than" in fetch(server).stderr


def test_a_busy_server_is_asked_again(server):
    server.replies = [reply(status=429, Retry_After=0), reply(status=504), reply(GOOD)]
    assert (fetch(server).exit_code, len(server.queries)) == (0, 3)


def test_the_cache_serves_until_it_is_old_or_damaged(server, tmp_path):
    def asks(*options):
        before = len(server.queries)
        assert fetch(server, *options).exit_code == 0
        return len(server.queries) - before

    assert [asks(), asks("--timeout", "99"), asks("--max-age", "0")] == [1, 0, 1]
    (cached,) = (tmp_path / "cache" / "osm").iterdir()
    os.utime(cached, (time.time() - 8 * 86400,) * 2)
    assert [asks("--max-age", "9"), asks()] == [0, 1]
    cached.write_bytes(GOOD[:500])
    assert [asks(), asks("--margin", "9000")] == [1, 1]


@pytest.mark.parametrize(
    ("answer", "pauses_s"),
    [
        (reply(status=429), [30, 30]),
        (reply(error_page("request_read_and_idx::rate_limited. Please check /api/status")), [30, 30]),
        (reply(status=429, Retry_After=45), [45, 45]),
        (reply(status=504), [10, 30]),
    ],
)
def test_the_wait_is_what_the_server_asks_for(server, monkeypatch, answer, pauses_s):
    slept = []
    monkeypatch.setattr(download, "_PAUSES_S", PAUSES_S)
    monkeypatch.setattr(download, "time", SimpleNamespace(monotonic=time.monotonic, sleep=slept.append))
    server.replies = [answer, answer, reply(GOOD)]
    assert (fetch(server).exit_code, slept) == (0, pauses_s)


OUT_OF_MEMORY = 'runtime error: Query run out of memory in "recurse" at line 1 using about 513 MB of RAM.'


@pytest.mark.parametrize(
    "body", [Extract().xml(f"<remark>{OUT_OF_MEMORY}</remark>"), error_page(OUT_OF_MEMORY)]
)
def test_the_cure_for_lack_of_memory_is_a_smaller_area(server, body):
    server.replies = [reply(body)]
    said = fetch(server).stderr
    assert OUT_OF_MEMORY in said and "smaller --margin" in said and "--timeout" not in said
    assert len(server.queries) == 1


def test_a_reply_that_release_1_cached_is_used_with_a_note(server):
    query = query_for([(19.76, 45.28, 19.84, 45.32)], 0, WANTED_BY_RELEASE_1)
    assert hashlib.sha256(query.encode()).hexdigest()[:16] == "b6ee620de7d99a8f"  # of release 1's own query
    name = hashlib.sha256(f"{server.url} {query}".encode()).hexdigest()[:32]
    cache.store(cache.user_cache_path("otala") / "osm" / f"{name}.osm", GOOD)

    assert "--max-age 0 to fetch it again" in fetch(server).stdout
    assert "lacks the sensitive sites" in gpd.read_file("osm.gpkg", layer="extent")["notes"][0]
    assert server.queries == []
    assert "earlier otala" not in fetch(server, "--max-age", "0").stdout + fetch(server).stdout
    assert len(server.queries) == 1


def test_an_output_of_release_1_may_be_replaced(tmp_path):
    otala("osm", "--extract", countryside().write(tmp_path), "-o", "new.gpkg")
    as_release_1(tmp_path / "new.gpkg", tmp_path / "osm.gpkg")
    assert otala("osm", "--extract", "extract.osm").exit_code == 0
    assert "sensitive" in pyogrio.list_layers("osm.gpkg")
