"""The longest links that the limits allow, against gunicorn."""

import json
from urllib.parse import quote, urlencode

import pytest

from support import HEADER, equations, parameters
from support.servers import Gunicorn

NAMES = [f"rate_of_passage_{index}" for index in range(100)]
SPACE = "\N{IDEOGRAPHIC SPACE}"  # of all that may stand around a number, the longest in a link
VALUES = dict.fromkeys([*NAMES, "init_N", "T", "paths", "seed"], "2".ljust(100, SPACE)) | {
    "view_pin": urlencode(dict.fromkeys(NAMES, "0.123456789012345678")),
    "view_sliders": ",".join(NAMES).ljust(4000, SPACE),
    "view_zoom": "paths.t:0:1".ljust(4000, SPACE),
}
QUERY = urlencode(VALUES, quote_via=quote)


@pytest.fixture(scope="module")
def large(tmp_path_factory):
    folder = tmp_path_factory.mktemp("models")
    (folder / "large.toml").write_text(
        HEADER + equations(N=(1, f"-{NAMES[0]} * N")) + parameters(**dict.fromkeys(NAMES, 1))
    )
    with Gunicorn(models_dir=folder, workers=1, max_upload=1000) as server:
        yield server


def test_the_api_takes_the_longest_values(large):
    assert len(QUERY) > 140_000
    assert large.json(f"/api/v1/test/theory?{QUERY}")["parameters"] == dict.fromkeys(NAMES, 2)


def test_a_page_opens_with_them_and_gets_all_its_answers(large, visit):
    """Its requests carry the link in their address, in their body, or as the referrer."""
    opened = visit(f"/test?{QUERY}", base=large.url)
    opened.picture()
    assert opened.box(NAMES[99]).input_value() == "2"
    assert any("/pinned?" in address for address in opened.requests)


def test_a_request_stays_bounded_and_so_does_its_line_in_the_log(large):
    assert large.get("/healthz?" + "x" * 600_000)[0] == 200
    assert max(map(len, large.log().splitlines())) < 5000
    try:
        status = large.get("/healthz?" + "x" * 700_000)[0]
    except OSError:  # gunicorn hangs up on what it has not read
        status = 400
    assert status in (400, 414)
    assert "Request Line is too large" in large.log()


def test_a_link_with_thousands_of_names_is_refused_whole(large):
    status, _, body = large.get("/page/test/panel?" + "x&" * 5000)
    assert status == 414
    assert "2,048 values at most" in json.loads(body)["error"]


def test_so_is_the_layout_for_such_a_link(client):
    search = {"id": "_pages_location", "property": "search", "value": "?" + "x&" * 5000}
    assert client.post("/_dash-update-component", json={"inputs": [search]}).status_code == 414
