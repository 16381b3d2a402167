import threading
from contextlib import ExitStack

from factorscope.app._services import answering, queues


def test_what_can_wait_goes_last_and_the_rest_in_order(until):
    order, threads = [], []

    def ask(name):
        with answering(can_wait=name.startswith("check")):
            order.append(name)

    with ExitStack() as others:
        for _ in range(queues._PLACES - 1):
            others.enter_context(answering())
        with answering():
            for name in ("check 1", "scene 1", "check 2", "scene 2"):
                threads.append(threading.Thread(target=ask, args=[name]))
                threads[-1].start()
                until(lambda: len(queues._waiting) == len(threads))
        for thread in threads:
            thread.join()
    assert order == ["scene 1", "scene 2", "check 1", "check 2"]
