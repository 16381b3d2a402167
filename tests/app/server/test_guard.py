from functools import cache
from urllib.parse import unquote

import pytest

from factorscope.app._server.factory import create_app
from factorscope.app._server.prefix import checked_prefix, notebook_prefix
from factorscope.core import InputError

PROXY = {"allow_hosts": ("class.example",)}


@pytest.fixture(scope="module")
def clients():
    return cache(lambda **settings: create_app(**settings).server.test_client())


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
def test_foreign_hosts_and_origins_are_refused(clients, settings, host, origin, status):
    client = clients(**settings)
    headers = {"Host": host} | ({"Origin": origin} if origin else {})
    for path in ("/healthz", "/", "/_dash-layout"):
        assert client.get(path, headers=headers).status_code == status
    posted = client.post("/_dash-update-component", data="", headers=headers).status_code
    assert (posted == 403) == (status == 403)


def framers(client):
    return client.get("/").headers["Content-Security-Policy"].partition("frame-ancestors ")[2]


def test_only_a_notebooks_server_may_be_framed_and_only_from_this_machine(clients):
    assert framers(clients()) == "'self'"
    notebook = clients(notebook=True)
    assert "http://localhost:*" in framers(notebook).split()
    assert not {"*", "http:", "https:"} & set(framers(notebook).split())
    assert notebook.get("/", headers={"Host": "other.example"}).status_code == 403
    assert notebook.get("/", headers={"Origin": "http://localhost:8888"}).status_code == 403


@pytest.mark.parametrize("user", ["ann@lab", "ren%C3%A9e%20b"])
def test_under_a_hub_the_secret_path_admits_and_nothing_else_does(monkeypatch, visitor, user):
    monkeypatch.delenv("JUPYTERHUB_SERVICE_PREFIX", raising=False)
    assert notebook_prefix("", 9000) == "/"
    monkeypatch.setenv("JUPYTERHUB_SERVICE_PREFIX", f"/user/{user}/")
    prefix = notebook_prefix("hub", 9000)
    assert prefix.startswith(f"/user/{unquote(user)}/proxy/absolute/9000/")
    app = create_app(prefix=prefix, notebook=True)
    client = app.server.test_client()
    hub = {"Host": "hub.example", "Origin": "https://hub.example"}
    assert f'src="{prefix}assets/' in client.get(prefix, headers=hub).text
    assert client.get(f"{prefix}healthz", headers=hub).text == "ok\n"
    visitor(app, "/")
    for path in ("/", "/healthz", notebook_prefix("hub", 9000), prefix[:-2]):
        for headers in (hub, {}):
            refused = client.get(path, headers=headers)
            assert refused.status_code == 403
            assert prefix[-33:-1] not in refused.text


def test_serve_trusts_no_path_however_it_looks(clients):
    prefix = f"/{'a' * 32}/"
    assert clients(prefix=prefix).get(prefix, headers={"Host": "other.example"}).status_code == 403


def test_the_cookie_stays_under_the_prefix(clients):
    cookie = clients(prefix="/class/a/", **PROXY).get("/class/a/").headers["Set-Cookie"]
    assert {"Path=/class/a/", "HttpOnly", "SameSite=Lax"} <= set(cookie.split("; "))


def test_a_prefix_gets_its_slashes():
    given = ["", "/", "a", "/class/a", "class//a/"]
    assert list(map(checked_prefix, given)) == ["/", "/", "/a/", "/class/a/", "/class/a/"]


@pytest.mark.parametrize("text", ["/a b/", "/../", "/<a>/", "https://x.example/a/", "/a?b", "/é/"])
def test_a_prefix_must_be_a_plain_path(text):
    with pytest.raises(InputError, match="--prefix"):
        checked_prefix(text)
