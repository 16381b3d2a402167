import re
import zlib

from werkzeug.test import Client

from factorscope.app._server import static_files
from factorscope.app._server.factory import create_app
from factorscope.app._server.static_files import caching_static_files


def test_scripts_are_made_once_and_stay_behind_the_guard():
    server, reached = create_app().server, []
    server.before_request(lambda: reached.append(1))
    client, plain = Client(caching_static_files(server)), server.test_client()
    addresses = re.findall(r'(?:src|href)="(/[^"]+\.(?:js|css)\b[^"]*)"', client.get("/").text)
    assert len(addresses) > 10
    for address in addresses:
        expected = plain.get(address, buffered=True)
        reached.clear()
        for found in (client.get(address), client.get(address)):
            assert (found.data, found.mimetype) == (expected.data, expected.mimetype)
            assert found.content_length == len(expected.data)
        assert len(reached) == 1, address
        assert client.get(address, headers={"Host": "other.example"}).status_code == 403

    address = next(address for address in addresses if "gate.js" in address)
    packed = client.get(address, headers={"Accept-Encoding": "deflate"})
    assert zlib.decompress(packed.data) == client.get(address).data
    reached.clear()
    for unversioned in 2 * ["/assets/gate.js", "/assets/absent.js?m=1"]:
        client.get(unversioned)
    assert len(reached) == 4


def test_no_visitor_gets_the_cookie_of_another():
    server = create_app(None, "127.0.0.1", ["factors.example.edu"]).server
    client = Client(caching_static_files(server), use_cookies=False)
    # Dash answers any unknown path with the page.
    cookies = {client.get("/x/_dash-layout").headers["Set-Cookie"].split(";")[0] for _ in range(2)}
    assert len(cookies) == 2


def test_many_addresses_for_one_script_stay_within_the_room(monkeypatch):
    monkeypatch.setattr(static_files, "_ROOM", 50_000)
    server, reached = create_app().server, []
    server.before_request(lambda: reached.append(1))
    client = Client(caching_static_files(server))
    addresses = [f"/assets/theme.js?m={letter * 10_000}" for letter in "abcde"]
    for address in (*addresses, addresses[-1]):
        client.get(address)
    assert len(reached) == 5
    client.get(addresses[0])
    assert len(reached) == 6
