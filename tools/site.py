"""Hooks of MkDocs: the API reference, the menu, and formulas as MathML."""

import html
import re
from importlib import import_module
from inspect import getdoc
from typing import Any

from mkdocs.exceptions import PluginError
from mkdocs.structure.files import File, Files

from stodola.reports.markup import mathml
from tools.interface import PUBLIC

_FIRST = "index design off-design units equations readings functions roots models".split()
_FIRST += ["differential-equations", "plants"]
_LAST = "validation benchmarks architecture contributing sources".split()
_MATH = re.compile(r'<(span|div) class="arithmatex">\\[(\[](.*?)\\[)\]]</\1>', re.DOTALL)


def _reference(name: str) -> str:
    """The page of what a module's `__all__` lists."""
    module, blocks = import_module(name), []
    for public in sorted(module.__all__):
        member = getattr(module, public)
        blocks.append(f"::: {member.__module__}.{member.__qualname__}")
    return "\n\n".join([f"# {name}", getdoc(module) or "", *blocks])


def on_files(files: Files, config: Any) -> Files:
    """Adds the API reference, and lists every page in the menu."""
    for name in PUBLIC:
        files.append(File.generated(config, f"api/{name}.md", content=_reference(name)))
    pages = sorted(file.src_uri for file in files.documentation_pages())
    first, last = ([f"{n}.md" for n in names if f"{n}.md" in pages] for names in (_FIRST, _LAST))

    def within(folder: str) -> list[str]:
        return [page for page in pages if page.rpartition("/")[0] == folder]

    manual = [{title: within(f"manual/{title.lower()}")} for title in ("Topics", "Models")]
    config.nav = [
        {"Guide": first},
        {"Machines": [page for page in within("") if page not in first + last]},
        {"Project": last},
        {"API reference": [f"api/{name}.md" for name in PUBLIC]},
        {"Equation manual": [*within("manual"), *manual]},
    ]
    return files


def on_page_markdown(markdown: str, **_: Any) -> str:
    """Turns GitHub's way of marking math into the usual one, and drops the generator's notice."""
    markdown = re.sub(r"\A<!--.*?-->\s*", "", markdown)
    markdown = re.sub(r"^```math\n(.*?)\n```$", r"$$\n\1\n$$", markdown, flags=re.M | re.S)
    return re.sub(r"\$`(.+?)`\$", r"$\1$", markdown)


def on_page_content(content: str, page: Any, **_: Any) -> str:
    """Typesets the formulas, so that the site needs no script for them."""
    from math_core import LatexError

    try:
        return _MATH.sub(lambda m: mathml(html.unescape(m[2]), display=m[1] == "div"), content)
    except LatexError as error:
        raise PluginError(f"{page.file.src_uri}: {error}") from None
