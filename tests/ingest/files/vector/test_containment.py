"""An input file cannot make us open another file or an address."""

import json
import sqlite3
import threading
from contextlib import closing
from http.server import BaseHTTPRequestHandler, HTTPServer

import pytest

from tests.support.inputs import FIELDS_HA, fields, hectares, notes, read, refusal, save, write, zipped


@pytest.fixture
def address():
    """A server of our own on loopback, which must hear nothing."""
    heard = []

    class Listener(BaseHTTPRequestHandler):
        def do_GET(self):
            heard.append(self.path)
            self.send_error(404)

    with HTTPServer(("127.0.0.1", 0), Listener) as server:
        threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
        yield f"http://127.0.0.1:{server.server_port}/linked"
        server.shutdown()
    assert heard == []


@pytest.mark.parametrize("suffix", [".vrt", ".shp", ".gpkg", ".geojson", ".kml", ".fgb", ".gdb", ".parquet"])
def test_a_virtual_layer_is_refused_under_any_name(tmp_path, suffix):
    other = save(fields(), tmp_path / "other.gpkg")
    text = f'<OGRVRTDataSource><OGRVRTLayer name="other"><SrcDataSource>{other}</SrcDataSource>'
    path = write(tmp_path / f"f{suffix}", text + "</OGRVRTLayer></OGRVRTDataSource>")
    assert path.name in refusal(parcels=path)
    assert "f.zip" in refusal(parcels=zipped(tmp_path / "f.zip", {path.name: path}))


def test_a_linked_crs_is_not_fetched(tmp_path, address):
    collection = json.loads(fields().to_json()) | {"crs": {"type": "link", "properties": {"href": address}}}
    assert "links are never followed" in refusal(
        parcels=write(tmp_path / "f.geojson", json.dumps(collection))
    )


def test_kml_links_and_entities_are_not_followed(tmp_path, address):
    path = save(fields(), tmp_path / "f.kml")
    text = path.read_text(encoding="utf-8")
    link = f"<NetworkLink><Link><href>{address}</href></Link></NetworkLink></Document>"
    site = read(parcels=write(path, text.replace("</Document>", link)))
    assert hectares(site) == FIELDS_HA
    assert "network links" in notes(site)
    entity = f'<!DOCTYPE kml [<!ENTITY name SYSTEM "{address}">]>'
    assert "XML entities" in refusal(parcels=write(path, entity + text.replace("All", "&name;")))


def test_an_address_is_not_a_path(address):
    assert "does not exist" in refusal(parcels=f"{address}.geojson")


def test_a_geopackage_whose_table_is_another_file_is_refused(tmp_path):
    other = save(fields(), tmp_path / "other.shp")
    path = save(fields(), tmp_path / "f.gpkg")
    with closing(sqlite3.connect(path)) as database, database:
        database.execute("PRAGMA writable_schema = ON")
        sql = f"CREATE VIRTUAL TABLE linked USING VirtualOGR('{other}')"
        database.execute("INSERT INTO sqlite_master VALUES ('table', 'linked', 'linked', 0, ?)", [sql])
    assert "virtual table, 'linked'" in refusal(parcels=path)


def test_a_zip_member_is_not_unpacked_where_its_name_says(tmp_path, monkeypatch):
    scratch = tmp_path / "a" / "b"
    scratch.mkdir(parents=True)
    monkeypatch.setattr("tempfile.tempdir", str(scratch))
    path = zipped(tmp_path / "f.zip", {"../../../out.gpkg": save(fields(), tmp_path / "f.gpkg")})
    assert hectares(read(parcels=path)) == FIELDS_HA
    assert sorted(file.name for file in tmp_path.rglob("*")) == ["a", "b", "f.gpkg", "f.zip"]
