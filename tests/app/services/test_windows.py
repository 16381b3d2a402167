import gc
import weakref

import pytest

from factorscope.app._services import MEMO, Window, shared_window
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
        monkeypatch.setattr(MEMO, "spared", 0)
        MEMO.get(object(), dict)
        assert matrices() is None
    finally:
        gc.enable()


@pytest.mark.parametrize(("p", "cap"), [(3, None), (3, 5), (16, None)])
def test_a_brief_assessment_says_what_the_whole_one_does(p, cap):
    returns = simulate_panel(90, 200, p=p, seed=p)
    window, fresh = shared_window(returns), Window(returns)
    whole = fresh.assessment(fresh.fit(cap), cap)
    brief, after = (window.assessment(window.fit(cap), cap, brief=b) for b in (True, False))
    assert (len(brief.counts) < len(whole.counts)) == (len(whole.curve) > whole.max_factors)
    assert (brief.verdict, brief.holds_up) == (whole.verdict, whole.holds_up)
    assert after.counts.equals(whole.counts) and after.curve.equals(whole.curve)
