"""Write the reference, from the docstrings and the glossary, to build/reference/index.html."""

import warnings
from pathlib import Path

import pdoc.doc
import pdoc.render

import factorscope as fs
from factorscope.app._wording.glossary import GLOSSARY

PAGE = Path(__file__).parents[1] / "build/reference/index.html"
LEAD = "Start with `fit`, or `read_panel` for a file. [The glossary](glossary.html) has the terms."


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
    terms = type(fs)("glossary", glossary())
    pages = {"factorscope": pdoc.doc.Module(fs), "glossary": pdoc.doc.Module(terms)}
    pdoc.render.configure(
        docformat="google", include_undocumented=False, search=False, show_source=False
    )
    PAGE.parent.mkdir(parents=True, exist_ok=True)
    with warnings.catch_warnings(action="error"):
        for name, module in pages.items():
            PAGE.with_stem(name).write_text(pdoc.render.html_module(module, pages), "utf-8")
        PAGE.write_text(pdoc.render.html_index(pages), "utf-8")
    print(PAGE)


if __name__ == "__main__":
    main()
