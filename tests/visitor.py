"""Use the dashboard's callbacks as a browser does, without one. The benchmarks do too."""

import base64
import json
import re
import secrets
import time
from collections.abc import Iterator
from typing import Any
from urllib.parse import urlsplit

import requests

BROKEN = "Something went wrong inside factorscope"
Id = str | dict[str, Any]


class Visitor:
    """One browser tab on the dashboard at `url`, which includes its prefix.

    Clientside callbacks do not run, so `view` stands in for a gate.

    Attributes:
        props: The properties of each component, by its id.
        gates: The page's gates, by name.
    """

    def __init__(self, url: str, session: Any = None) -> None:
        self.url, self.tab = url.rstrip("/"), secrets.token_hex(4)
        self.prefix = urlsplit(self.url).path
        self.session = session or requests.Session()
        self.session.trust_env = False
        self.props: dict[str, dict[str, Any]] = {}
        self._callbacks: list[dict[str, Any]] = []
        self._seen: dict[str, Any] = {}

    def open(self, link: str, scripts: bool = False) -> "Visitor":
        """Open a link, with or without the prefix. `scripts` fetches what an empty cache lacks."""
        path, _, search = link.removeprefix(self.prefix).partition("?")
        if not self._callbacks:
            index = self._get(path).text
            for address in re.findall(r'(?:src|href)="(/[^"]+)"', index) if scripts else ():
                self._get(address.removeprefix(self.prefix))
            self._get("/_dash-layout")
            listed = json.loads(self._get("/_dash-dependencies").text)
            self._callbacks = [c for c in listed if not c["clientside_function"]]
        self.props = {
            "_pages_location": {"pathname": self.prefix + path, "search": f"?{search}"},
            "browser": {"data": {"tab": self.tab}},
        } | {id: {} for id in ("_pages_content", "_pages_store", "reload")}
        self.change("reload", data=0)
        if BROKEN in self.text():
            raise RuntimeError(f"{link} is broken")
        stores = {id: p["data"] for id, p in self.props.items() if isinstance(p.get("data"), dict)}
        self.gates = {data["name"]: data for id, data in stores.items() if id.endswith("-gate")}
        fields = [data["fields"] for id, data in stores.items() if id.endswith("-settings")]
        self._fields = {name: (id, prop) for listed in fields for name, id, prop in listed}
        return self

    @property
    def state(self) -> dict[str, Any]:
        """The dataset's id, and every setting."""
        values = {name: self.props[id].get(prop) for name, (id, prop) in self._fields.items()}
        return {"data": self.props["visit"]["data"]["data"]} | values

    @property
    def downloads(self) -> list[str]:
        """The page's buttons that give a file."""
        calls = [call for call in self._callbacks if "download.data" in call["output"]]
        return [id for call in calls if (id := call["inputs"][0]["id"]) in self.props]

    def set(self, **settings: Any) -> "Visitor":
        """Move the controls. Nothing is asked until `view`."""
        for name, value in settings.items():
            id, prop = self._fields[name]
            self.props[id][prop] = value
        return self

    def view(self, gate: str, /, *, poll: bool = False, **settings: Any) -> dict[str, Any]:
        """Ask through a gate. The reply has "props", and "error" or "again" where they apply."""
        page = {"gate": gate, "request": 1, "seen": self._seen.get(gate) if poll else None}
        asked = self.set(**settings).state | {"visit": self.props["visit"]["data"] | page}
        self.props[f"{gate}-answered"]["data"] = None
        reply = self.change(f"{gate}-asked", data=asked)
        answered = self.props[f"{gate}-answered"]["data"]
        if not answered:
            raise RuntimeError(f"No callback passed the gate {gate} to visit_of")
        self._seen[gate] = answered.get("seen")
        running = str(self._seen[gate]).split(":")[1:2] in (["waiting"], ["running"])
        return reply | {"again": running and "error" not in reply}

    def finish(self, gate: str, /, **settings: Any) -> dict[str, Any]:
        """Follow a gate's job until it ends."""
        reply = self.view(gate, **settings)
        while reply["again"]:
            time.sleep(0.1)
            reply = self.view(gate, poll=True)
        return reply

    def click(self, id: Id, /, **settings: Any) -> dict[str, Any]:
        """Press a button, and follow the link in the reply's "go" if there is one."""
        clicks = self.props[_key(id)].get("n_clicks") or 0
        return self.set(**settings).change(id, n_clicks=clicks + 1)

    def file(self, button: Id) -> dict[str, str]:
        """The "name" and "text" of what a button downloads, or else the "error"."""
        reply = self.click(button)
        if "error" in reply:
            return reply
        sent = reply["props"]["download"]["data"]
        text = base64.b64decode(sent["content"]).decode() if sent["base64"] else sent["content"]
        return {"name": sent["filename"], "text": text}

    def change(self, id: Id, /, **props: Any) -> dict[str, Any]:
        """Set a component's properties, and run the server's callbacks that they trigger."""
        self.props[_key(id)].update(props)
        changed: dict[str, dict[str, Any]] = {}
        for callback in self._callbacks:
            if any(d["property"] in props and _matches(d["id"], id) for d in callback["inputs"]):
                changed |= self._call(callback, id, [f"{_key(id)}.{prop}" for prop in props])
        reply: dict[str, Any] = {"props": changed}
        for name, update in changed.items():
            if name in ("go", "refusal") or name.endswith("-answered"):
                data = update["data"]
                reply |= {"error": data["error"]} if "error" in data else {}
                reply |= {"go": data["href"]} if name == "go" else {}
        if BROKEN in reply.get("error", ""):
            raise RuntimeError(f"A callback on {id} is broken")
        if "go" in reply:
            self.open(reply["go"])
        return reply

    def text(self, id: str = "_pages_content") -> str:
        """The words in one component, or in the whole page."""
        return "".join(_words(self.props[id].get("children")))

    def _call(self, callback: dict[str, Any], id: Id, changed: list[str]) -> dict[str, Any]:
        output = callback["output"]
        names = output[2:-2].split("...") if output.startswith("..") else [output]
        specs = [] if callback["no_output"] else [name.rsplit(".", 1) for name in names]
        outputs = [self._fill({"id": name, "property": prop}, id, False) for name, prop in specs]
        body = {
            "output": output,
            "outputs": outputs if output.startswith("..") or not outputs else outputs[0],
            "inputs": [self._fill(spec, id) for spec in callback["inputs"]],
            "state": [self._fill(spec, id) for spec in callback["state"]],
            "changedPropIds": changed,
        }
        response = self.session.post(f"{self.url}/_dash-update-component", json=body)
        if response.status_code == 204:
            return {}
        if response.status_code != 200:
            raise RuntimeError(f"{output} answered {response.status_code}")
        answer, updates = json.loads(response.text), {}
        for name, props in (
            *answer.get("sideUpdate", {}).items(),
            *answer.get("response", {}).items(),
        ):
            updates[name] = updates.get(name, {}) | props
            if name not in ("go", "refusal"):
                self.props[name].update(props)
            self.props |= {
                _key(p["id"]): p for p in _components(props.get("children")) if "id" in p
            }
        return updates

    def _fill(self, spec: dict[str, str], trigger: Id, valued: bool = True) -> Any:
        """A dependency as the renderer sends it: a list for a pattern with ALL."""

        def one(id: Id) -> dict[str, Any]:
            value = self.props[_key(id)].get(spec["property"])
            return {"id": id, "property": spec["property"]} | ({"value": value} if valued else {})

        if not spec["id"].startswith("{"):
            return one(spec["id"])
        pattern = {
            k: trigger[k] if v == ["MATCH"] else v for k, v in json.loads(spec["id"]).items()
        }
        if ["ALL"] not in pattern.values():
            return one(pattern)
        ids = [props["id"] for props in self.props.values() if "id" in props]
        return [one(id) for id in ids if _matches(_key(pattern), id)]

    def _get(self, path: str) -> Any:
        response = self.session.get(self.url + path)
        if response.status_code != 200:
            raise RuntimeError(f"{path} answered {response.status_code}")
        return response


def _key(id: Id) -> str:
    return id if isinstance(id, str) else json.dumps(id, sort_keys=True, separators=(",", ":"))


def _matches(pattern: str, id: Id) -> bool:
    if isinstance(id, str) or not pattern.startswith("{"):
        return pattern == id
    parts = json.loads(pattern)
    return parts.keys() == id.keys() and all(
        isinstance(value, list) or value == id[name] for name, value in parts.items()
    )


def _components(tree: Any) -> Iterator[dict[str, Any]]:
    if isinstance(tree, dict) and "namespace" in tree:
        yield tree["props"]
        yield from _components(tree["props"].get("children"))
    elif isinstance(tree, list):
        for branch in tree:
            yield from _components(branch)


def _words(tree: Any) -> Iterator[str]:
    if isinstance(tree, dict):
        yield from _words(tree["props"].get("children"))
    elif isinstance(tree, list):
        for branch in tree:
            yield from _words(branch)
    elif tree is not None:
        yield str(tree)
