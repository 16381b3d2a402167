from factorscope.app._figures.held_out import held_out_figure
from factorscope.core import assess, simulate_panel


def test_each_estimator_is_named_at_its_count():
    seen = assess(simulate_panel(120, 200, p=5, inverse_snr=0.05, n_weak=3, weak_std=0.15))
    figure = held_out_figure(seen)
    curve = next(trace for trace in figure["data"] if trace["name"] == "Held-out R²")
    assert curve["x"] == seen.curve.index.tolist()
    places = {
        name: words["x"]
        for name in ("p̂", "ER", "Robust")
        for words in figure["layout"]["annotations"]
        if name in words["text"]
    }
    assert places == {"p̂": 5, "ER": 2, "Robust": 5}
