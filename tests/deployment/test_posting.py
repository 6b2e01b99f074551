"""Posted models on real servers."""

import http.client
import json
from concurrent.futures import ThreadPoolExecutor

import pytest

from epinoise.service.templates.template import templates
from support import CASES
from support.servers import Gunicorn, Redis, eventually

SIS = templates()["paper"].text


def posted(server, text):
    status, answer = server.post("/api/v1/models", text.encode())
    assert status == 200, answer
    return answer["id"]


def test_thirty_who_post_at_once_all_get_their_own_model_from_every_worker(server):
    def own_threshold(number):
        id_ = posted(server, SIS.replace("value = 1,", f"value = {1 + number / 32},"))
        return {server.json(f"/api/v1/{id_}/theory")["quantities"]["R0"] for _ in range(4)}

    with ThreadPoolExecutor(30) as pool:
        for number, (found,) in enumerate(pool.map(own_threshold, range(30))):
            assert found == pytest.approx((1 + number / 32) / 0.5)


def test_replicas_share_a_model_through_redis_and_one_that_has_forgotten_it_takes_it_again(tmp_path):
    with Redis() as redis, Gunicorn(redis_url=redis.url, workers=1) as one:
        id_ = posted(one, SIS)
        with Gunicorn(redis_url=redis.url, workers=1) as other:
            assert other.json(f"/api/v1/{id_}/theory")["quantities"]["R0"] == pytest.approx(2)
        redis.stop()
        redis.start()
        one.stop()
        one.start()
        assert one.get(f"/api/v1/{id_}/theory")[0] == 404
        assert posted(one, SIS) == id_ and one.get(f"/api/v1/{id_}/theory")[0] == 200


@pytest.mark.parametrize("header", [("Content-Length", 10**9), ("Transfer-Encoding", "chunked")])
def test_a_post_past_the_limit_is_refused_before_it_has_ended(server, header):
    connection = http.client.HTTPConnection("127.0.0.1", server.port, timeout=20)
    connection.putrequest("POST", "/api/v1/models")
    connection.putheader(*header)
    connection.endheaders((b"1000\r\n" + b"#" * 4096 + b"\r\n") * 30 if "chunked" in header else None)
    response = connection.getresponse()
    assert response.status == 400 and "100,000 bytes" in json.load(response)["error"]
    connection.close()


def test_a_costly_text_is_refused_with_the_limit_and_a_full_queue_says_so():
    with Gunicorn(workers=1, max_model_seconds=1, max_post_queue=2) as server, ThreadPoolExecutor(8) as pool:
        texts = [(CASES / "long-product.toml").read_bytes() + f"\n# {number}".encode() for number in range(8)]
        answers = list(pool.map(lambda text: server.post("/api/v1/models", text), texts))
        assert {status for status, _ in answers} == {400, 503}
        assert all("EPINOISE_MAX_MODEL_SECONDS" in answer["error"] for status, answer in answers if status == 400)
        eventually(lambda: server.post("/api/v1/models", SIS.encode())[0] == 200)
