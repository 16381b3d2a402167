import re

import pytest
from flask import g

from factorscope.app._components import caption, visit_of
from factorscope.app._export import explained_html
from factorscope.app._server.factory import create_app
from factorscope.app._services.datasets import EXPORTED
from factorscope.app._wording import GLOSSARY, TERMS, find_terms
from factorscope.core import Dataset, simulate_panel
from factorscope.core._estimators import count_methods


def marked(text, **options):
    pieces = find_terms(text, **options)
    assert "".join(piece for piece, _ in pieces) == text
    return {piece: term.name for piece, term in pieces if term}


def test_the_longest_spelling_is_marked_once_and_only_as_a_whole_word():
    text = "Eigenvalues of a correlation matrix: one eigenvalue, AR(1), p̂ = 2, R². factorscope, RED"
    assert marked(text) == {
        "Eigenvalues": "Eigenvalue",
        "correlation matrix": "Correlation matrix",
        "AR(1)": "AR(1)",
        "p̂": "p and p̂",
        "R²": "R²",
    }


def test_a_users_names_are_never_terms():
    users = ["Spectrum Brands", "ED", "R", "(a+"]
    assert marked("Spectrum Brands, ED and (a+ in the spectrum, by ER", users=users) == {
        "spectrum": "Spectrum",
        "ER": "ER",
    }


@pytest.mark.parametrize("topic", GLOSSARY)
def test_each_spelling_leads_to_its_own_entry(topic):
    for term in GLOSSARY[topic]:
        assert TERMS[term.name] is term
        for spelling in term.spellings.split("|"):
            assert marked(f"({spelling})") == {spelling: term.name}


def test_the_page_holds_every_term_and_every_counts_own_meaning(app, visitor):
    text = visitor(app, "/learn/glossary").text()
    assert all(term.meaning in text for term in TERMS.values())
    assert all(count.meaning in TERMS[count.label].meaning for count in count_methods().values())
    assert "1611.05571" in visitor(app, "/data").text()


def test_html_is_escaped_around_its_terms():
    written = explained_html("<b>bulk</b>")
    assert (
        re.sub("<.*?>", "", written) == "&lt;b&gt;bulk&lt;/b&gt;" and 'data-term="Bulk"' in written
    )


def test_a_caption_leaves_the_open_datasets_names_alone():
    returns = simulate_panel(20, 60, seed=0).rename(columns=lambda name: f"Bulk {name}")
    app = create_app((Dataset("Spike", returns), EXPORTED))
    with app.server.test_request_context():
        g.owner = ""
        visit_of({"visit": {}})
        children = caption(f"Spike: {returns.columns[3]} has a residual.").children
    assert [child.children for child in children if not isinstance(child, str)] == ["residual"]
