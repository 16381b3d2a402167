"""Use the dashboard as its script does, without a browser. The tests use this too."""

import json
import secrets
import time
from collections.abc import Iterator
from typing import Any

import requests


class Visitor:
    """One browser tab. `props` holds what the views last sent, by component id."""

    def __init__(self, url: str, session: Any = None) -> None:
        self.url, self.tab = url, secrets.token_hex(4)
        self.session = session or requests.Session()
        self.session.trust_env = False
        self.state: dict[str, Any] = {}
        self.props: dict[str, dict[str, Any]] = {}

    def open(self, link: str) -> "Visitor":
        path, _, search = link.partition("?")
        self.session.get(self.url + path)
        route = {"id": "route", "property": "data", "value": {"path": path, "search": search}}
        call = {"output": "shell.children", "outputs": {"id": "shell", "property": "children"}}
        self.layout = self._post("_dash-update-component", call | {"inputs": [route]})["response"]
        self.props = {part["id"]: part for part in _components(self.layout) if "id" in part}
        specs = [part["data"] for id, part in self.props.items() if id.startswith("page-")]
        if specs:
            self.spec = specs[0]
            values = {name: self.props[id].get("value") for name, id in self.spec["controls"]}
            self.state = self.spec["state"] | values
        return self

    def view(self, name: str, /, **settings: Any) -> dict[str, Any]:
        self.state |= settings
        reply = self._ask(f"view/{name}")
        self.state |= reply.get("state", {})
        for id, props in reply.get("props", {}).items():
            self.props[id] |= props
        return reply

    def finish(self, name: str, /, **settings: Any) -> dict[str, Any]:
        """Follow a view until its job ends."""
        while (reply := self.view(name, **settings)).get("again"):
            time.sleep(0.2)
        return reply

    def file(self, name: str) -> dict[str, str]:
        return self._ask(f"file/{name}")

    def text(self, id: str | None = None) -> str:
        """The words in one component, or in the page as it opened."""
        tree = self.props[id] if id else self.layout["shell"]
        return "".join(_words(tree.get("children")))

    def _ask(self, route: str) -> dict[str, Any]:
        return self._post(f"_api/{self.spec['name']}/{route}", self.state | {"tab": self.tab})

    def _post(self, route: str, body: Any) -> dict[str, Any]:
        response = self.session.post(f"{self.url}/{route}", json=body)
        if response.status_code != 200:
            raise RuntimeError(f"{route} answered {response.status_code}: {body}")
        return json.loads(response.text)


def _components(tree: Any) -> Iterator[dict[str, Any]]:
    if isinstance(tree, dict) and "namespace" in tree:
        yield tree["props"]
        yield from _components(tree["props"].get("children"))
    elif isinstance(tree, dict | list):
        for branch in tree.values() if isinstance(tree, dict) else tree:
            yield from _components(branch)


def _words(tree: Any) -> Iterator[str]:
    if isinstance(tree, dict):
        yield from _words(tree["props"].get("children"))
    elif isinstance(tree, list):
        for branch in tree:
            yield from _words(branch)
    elif tree is not None:
        yield str(tree)
