"""What browsers, proxies and their caches rely on."""

import gzip
import re

import pytest

from support import ROOT

SUITES = "/_dash-component-suites"
GZIP = {"Accept-Encoding": "gzip"}


@pytest.fixture(scope="module")
def addresses(server):
    return re.findall(r'(?:src|href)="([^"]+)"', server.get("/")[2].decode())


@pytest.fixture(scope="module")
def assets(addresses):
    return next(address for address in addresses if address.endswith("/page.js")).removesuffix("/page.js")


@pytest.mark.parametrize(
    "address",
    [
        "/assets/0123456789ab/page.js",
        "/assets/0123456789ab/plotly.min.js",
        "/assets/",
        "{assets}/",
        "{assets}/missing.js",
        f"{SUITES}/dash/missing.js",
        f"{SUITES}/missing/bundle.js",
        f"{SUITES}/dash",
        f"{SUITES}/dash/dcc/dash_core_components.v1_0_0m1700000000.js",
        f"{SUITES}/dash/deps/react@18.v1_0_0m1700000000.3.1.min.js",
    ],
)
def test_a_missing_file_is_a_404_that_nobody_keeps(server, assets, address):
    status, headers, _ = server.get(address.format(assets=assets))
    assert (status, headers["Cache-Control"], headers["Content-Type"]) == (404, "no-store", "application/json")


def test_a_replica_serves_the_scripts_of_one_that_was_installed_at_another_time(server, addresses):
    scripts = [re.sub(r"m\d+\.", "m1.", address) for address in addresses if address.startswith(SUITES)]
    assert {server.get(address)[0] for address in scripts} == {200}


@pytest.mark.parametrize(
    "address", ["{assets}/page.js", "{assets}/plotly.min.js", f"{SUITES}/dash/dcc/async-slider.js"]
)
def test_each_encoding_has_its_own_tag_and_gives_304_for_it(server, assets, address):
    address = address.format(assets=assets)
    (_, plain, text), (_, packed, data) = server.get(address), server.get(address, **GZIP)
    assert gzip.decompress(data) == text
    assert plain["ETag"] != packed["ETag"]
    for first, accepted in ((plain, {}), (packed, GZIP)):
        status, again, body = server.get(address, **accepted, **{"If-None-Match": first["ETag"]})
        assert (status, body) == (304, b"")
        assert (again["Cache-Control"], again["Vary"]) == (first["Cache-Control"], "Accept-Encoding")
    assert server.get(address, **{"If-None-Match": packed["ETag"]})[::2] == (200, text)


def test_a_file_is_read_once_for_all_first_visits_and_again_for_a_forced_reload(client, assets, monkeypatch):
    def styles(**headers):
        answer = client.get(f"{assets}/styles/base.css", headers=GZIP | headers)
        return answer.status_code, answer.data, {name: text for name, text in answer.headers if name != "Date"}

    usual = styles(**{"Cache-Control": "no-cache"})
    assert styles() == usual and gzip.decompress(usual[1]) == (ROOT / "assets/styles/base.css").read_bytes()
    monkeypatch.setitem(client.application.view_functions, "_dash_assets.static", lambda filename: "edited")
    assert styles() == usual and styles(**{"Cache-Control": "no-cache"})[1] == b"edited"


def test_a_compressed_download_is_not_resumed_with_plain_bytes(server, assets):
    _, headers, data = server.get(f"{assets}/page.js", **GZIP)
    assert data[4:8] == bytes(4), "a time in the header would differ between workers"
    rest = {"Range": "bytes=100-", "If-Range": headers["ETag"]}
    assert server.get(f"{assets}/page.js", **GZIP, **rest)[::2] == (200, data)


@pytest.mark.parametrize("address", ["/healthz", "/api/v1/logistic-sir/theory", "/logistic-sir", "{assets}/page.js"])
def test_a_405_says_what_is_allowed(client, assets, address):
    response = client.post(address.format(assets=assets))
    assert (response.status_code, set(response.allow)) == (405, {"GET", "HEAD", "OPTIONS"})
    assert "not allowed" in response.json["error"]


def test_a_416_says_how_long_the_file_is(server, assets):
    status, headers, _ = server.get(f"{assets}/page.js", Range="bytes=99999999-")
    assert (status, headers["Content-Range"]) == (416, f"bytes */{len(server.get(f'{assets}/page.js')[2])}")
