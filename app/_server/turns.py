"""Every callback, page and upload is a POST, and each is given a turn here."""

from contextlib import ExitStack

from flask import Flask, g, request

from factorscope.app._services import ADMISSION, MEMO


def add_turns(server: Flask) -> None:
    """After the guard, which names the visitor. A turn lasts until its answer is compressed."""

    @server.before_request
    def begin() -> None:
        if request.method == "POST":
            g.turn = ExitStack()
            gone = request.environ.get("waitress.client_disconnected", bool)
            g.turn.enter_context(ADMISSION.turn(g.owner, gone))
            g.turn.enter_context(MEMO.watching())

    @server.teardown_request
    def end(_: BaseException | None) -> None:
        if "turn" in g:
            g.pop("turn").close()
