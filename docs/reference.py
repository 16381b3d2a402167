"""Write the reference, from the docstrings and the glossary, to build/reference/index.html."""

import warnings
from pathlib import Path
from types import ModuleType, UnionType
from typing import Any, Union, get_args, get_origin

import numpy as np
import pdoc.doc
import pdoc.render
from numpy.typing import ArrayLike

import factorscope as fs
from factorscope.app._wording.glossary import GLOSSARY

PAGE = Path(__file__).parents[1] / "build/reference/index.html"
LEAD = "Start with `fit`, or `read_panel` for a file. [The glossary](glossary.html) has the terms."

ARRAYS, NAMED = set(get_args(ArrayLike)), type("ArrayLike", (), {"__module__": "numpy.typing"})


def short(hint: Any) -> Any:
    """NumPy's aliases by name, which pdoc would spell out in hundreds of letters."""
    parts = get_args(hint) if get_origin(hint) in (Union, UnionType) else (hint,)
    if set(parts) >= ARRAYS:
        parts = (*(part for part in parts if part not in ARRAYS), NAMED)
    return Union[tuple(np.ndarray if get_origin(part) is np.ndarray else part for part in parts)]  # noqa: UP007


def tidy(item: pdoc.doc.Doc) -> None:
    """Shorten signatures, and show the constructors that a user calls."""
    if isinstance(item, pdoc.doc.Function):
        whole = item.signature
        item.signature = whole.replace(
            parameters=[
                p.replace(annotation=short(p.annotation)) for p in whole.parameters.values()
            ],
            return_annotation=whole.return_annotation and short(whole.return_annotation),
        )
    elif isinstance(item, pdoc.doc.Namespace):
        for member in item.own_members:
            tidy(member)
        if isinstance(item, pdoc.doc.Class) and "Args:" in item.obj.__doc__:
            item.members["__init__"].docstring = "@public"


def glossary() -> str:
    parts = []
    for title, terms in GLOSSARY.items():
        parts += [f"## {title}", *(f"**{term.name}.** {term.meaning}" for term in terms)]
    return "\n\n".join(parts)


def main() -> None:
    # The package loads its names on first use, and pdoc reads only those that are loaded.
    names = sorted(
        set(dir(fs)) - {"core", "__version__"}, key=lambda name: (name[0].isupper(), name)
    )
    vars(fs).update({name: getattr(fs, name) for name in names}, __all__=names)
    fs.__doc__ += f"\n\n{LEAD}"
    terms = ModuleType("glossary", glossary())
    pages = {"factorscope": pdoc.doc.Module(fs), "glossary": pdoc.doc.Module(terms)}
    pdoc.render.configure(
        docformat="google", include_undocumented=False, search=False, show_source=False
    )
    PAGE.parent.mkdir(parents=True, exist_ok=True)
    with warnings.catch_warnings(action="error"):
        tidy(pages["factorscope"])
        for name, module in pages.items():
            PAGE.with_stem(name).write_text(pdoc.render.html_module(module, pages), "utf-8")
        PAGE.write_text(pdoc.render.html_index(pages), "utf-8")
    print(PAGE)


if __name__ == "__main__":
    main()
