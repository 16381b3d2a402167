"""What holds for every page, found as the server finds them."""

from dataclasses import replace

import pytest

from factorscope.app._pages.registry import all_pages
from factorscope.app._server.factory import create_app
from factorscope.app._services.datasets import EXPORTED
from factorscope.app._services.jobs import Jobs, Progress
from factorscope.core import read_panel

HOSTILE = ["1e999", "-1", "nan", 10**30, 0, "<b>", [], ["x"], {"a": 1}, True, None, "9" * 400]
each_page = pytest.mark.parametrize("page", all_pages(), ids=lambda page: page.name)


class Idle(Jobs):
    """Prepares each job and never starts it."""

    def follow(self, kind, key, tab, make, *_, **__):
        return Progress(make(), "waiting", {}, "")


@pytest.fixture(scope="module")
def app(prices_file):
    return create_app((read_panel(prices_file), EXPORTED), jobs=Idle())


@pytest.fixture(scope="module")
def few_series(prices_file):
    dataset = read_panel(prices_file)
    returns = dataset.returns.iloc[:, [*range(5), -1]]
    return create_app((replace(dataset, returns=returns), EXPORTED), jobs=Idle())


@pytest.mark.parametrize("data", ["", "simulated", "draw_60_30_2_0.5_0.5_0.0_6_0_0.3_1"])
@each_page
def test_every_page_opens_drawn(app, visitor, page, data):
    tab = visitor(app, f"{page.path}?data={data}")
    assert "was not used" not in tab.text()
    assert "Nothing to show" not in tab.text()
    errors = {gate: tab.view(gate).get("error") for gate in tab.gates}
    assert errors == dict.fromkeys(tab.gates)
    assert ("simulated" in tab.text("dataset")) == bool(data)


@each_page
def test_no_value_from_a_link_or_a_browser_breaks_the_server(few_series, visitor, page):
    """The visitor raises if any callback meets an error that is not the user's."""
    tab = visitor(few_series, page.path)
    plain = {name: value for name, value in tab.state.items() if name != "data"}
    for k, name in enumerate([*plain, "data", "browser", "tab"]):
        assert tab.open(f"{page.path}?{name}={HOSTILE[k % 6]}").text()
    tab.open(page.path)
    for name in plain:
        readers = [gate for gate, spec in tab.gates.items() if name in spec["reads"]]
        for k, value in enumerate(HOSTILE):
            # A page's gates share the code that reads its settings, so they take turns.
            for gate in (readers or list(tab.gates))[k % max(len(readers), 1) :][:1]:
                assert "props" in tab.view(gate, **plain | {name: value})


def test_unknown_pages_datasets_and_versions_say_so(app, visitor):
    assert "no page at this address" in visitor(app, "/nowhere").text()
    assert "does not exist" in visitor(app, f"/?data={'0' * 32}").text()
    assert "not a dataset's id" in visitor(app, "/?data=../../prices.csv").text()
    assert "newer factorscope" in visitor(app, "/?v=2").text()
    assert "from 20 to 500" in visitor(app, "/?data=draw_99999_50_2_1_0_0_5_0_0.3_0").text()


@pytest.mark.parametrize(
    ("link", "state"),
    [
        (
            "/?v=1&data=simulated&p=3&b=0.2&c=0.75&end=2015-06-30&noise=arma&max_factors=3"
            "&xscale=log&yscale=log&compare=on",
            {"p": 3, "b": 0.2, "c": 0.75, "row": 1432, "noise": "arma", "max_factors": "3"}
            | {"xscale": "log", "yscale": "log", "compare": ["on"]},
        ),
        (
            "/rolling?v=1&data=simulated&window=200&step=7&start=2011-01-03&show=lag1.edge"
            "&layout=rescaled&at=2015-06-30",
            {"window": "200", "step": "7", "start": "2011-01-03", "show": ["lag1", "edge"]}
            | {"layout": "rescaled", "from": "2014-09-25", "to": "2015-07-01"},
        ),
        (
            "/factors?v=1&data=simulated&a_start=2011&a_end=2012&compare=none&count=2",
            {"from": "2011", "to": "2012", "count": "2"},
        ),
        (
            "/lab?v=1&n_series=80&rho=-0.3&seed=4&preset=weak3&structure=both&methods=sd.gr",
            {"n_series": 80, "rho": -0.3, "seed": 4, "preset": "weak3", "methods": ["sd", "gr"]},
        ),
        ("/learn/fit?v=1&seed=2&p=5&answer=shown", {"seed": 2, "p": 5, "answer": "shown"}),
    ],
    ids=["explorer", "rolling", "factors", "lab", "learn"],
)
def test_links_of_version_1_open_whole(app, visitor, link, state):
    tab = visitor(app, link)
    assert "was not used" not in tab.text()
    assert {name: tab.state[name] for name in state} == state
