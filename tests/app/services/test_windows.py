import gc
import weakref

from factorscope.app._services import MEMO, shared_window
from factorscope.core import simulate_panel


def test_a_window_computes_once_and_is_freed_without_the_collector(monkeypatch):
    window = shared_window(simulate_panel(130, 140))
    assert window.fit() is window.fit()
    window.assessment(window.fit(), None)
    window.remainders(3)
    matrices = weakref.ref(window.components)
    gc.disable()
    try:
        del window
        monkeypatch.setattr(MEMO, "room", 0)
        MEMO.get(object(), dict)
        assert matrices() is None
    finally:
        gc.enable()
