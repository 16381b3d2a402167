import pytest

from factorscope.app._server.factory import create_app

PROXY = {"allow_hosts": ["class.example"]}


@pytest.mark.parametrize(
    ("settings", "host", "origin", "status"),
    [
        ({}, "127.0.0.1:8050", None, 200),
        ({}, "localhost:9000", "http://localhost:9000", 200),
        ({}, "[::1]:8050", "http://[::1]:8050", 200),
        ({}, "other.example:8050", None, 403),
        ({}, "127.0.0.1.other.example", None, 403),
        ({}, "127.0.0.1:8050", "http://other.example", 403),
        ({}, "127.0.0.1:8050", "http://127.0.0.1:9000", 403),
        ({}, "127.0.0.1:8050", "null", 403),
        (PROXY, "class.example", "https://class.example", 200),
        (PROXY, "127.0.0.1:8050", "https://class.example", 200),
        (PROXY, "other.example", None, 403),
        ({"host": "0.0.0.0"}, "lab.example:8050", "http://lab.example:8050", 200),
        ({"host": "0.0.0.0"}, "lab.example:8050", "http://other.example", 403),
    ],
)
def test_foreign_hosts_and_origins_are_refused(settings, host, origin, status):
    client = create_app(**settings).server.test_client()
    headers = {"Host": host} | ({"Origin": origin} if origin else {})
    for path in ("/healthz", "/", "/_dash-layout"):
        assert client.get(path, headers=headers).status_code == status
    assert client.post("/_api/data/view/note", json={}, headers=headers).status_code == status
