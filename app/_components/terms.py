"""Terms that explain themselves where they stand, through `assets/terms.js`."""

from typing import Any

from dash import html
from flask import g, has_request_context

from factorscope.app._wording import TERMS, Term, find_terms
from factorscope.core._base import InputError


def term(name: str, text: Any = None) -> html.Span:
    """The glossary's entry `name`, such as a count's label, shown as `text` if that is given."""
    marks: dict[str, Any] = {"data-term": name, "data-meaning": TERMS[name].meaning}
    return html.Span(name if text is None else text, className="term", tabIndex=0, **marks)


def explained(*parts: Any) -> list[Any]:
    """Children in which the first mention of each term explains itself.

    The names of the open dataset, its series and its sectors are left alone, and so is every part
    that is a component. Put any other text of the user's in an `html.Span`.
    """
    seen: set[Term] = set()
    users = _users_names()
    children: list[Any] = []
    for part in parts:
        for own in part if isinstance(part, list) else [part]:
            if isinstance(own, str):
                pieces = find_terms(own, seen, users)
                children += [term(found.name, text) if found else text for text, found in pieces]
            else:
                children.append(own)
    return children


def _users_names() -> list[str]:
    if not has_request_context() or "visit" not in g:
        return []
    if "users_names" not in g:
        try:
            dataset = g.visit.source.dataset
        except InputError:
            return []  # The Data page goes on where the dataset in use is gone.
        names = [dataset.name, *dataset.returns.columns]
        if dataset.market is not None:
            names += list(dataset.market.columns)
        if dataset.sectors is not None:
            names += list(dataset.sectors.to_numpy().ravel())
        g.users_names = list(set(map(str, names)))
    return list(g.users_names)
