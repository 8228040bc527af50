"""Regenerates everything that is made from the code."""

import sys

from tools import DOCS

sys.path.insert(0, str(DOCS.parent / "tests"))


def main() -> None:
    """Writes the snapshot of the interface, the picture, and the generated pages."""
    from tools import codes, interface, manual, picture, validation_page

    interface.record()
    pages = manual.pages()
    for stale in {*(DOCS / "manual").rglob("*.md")} - {DOCS / name for name in pages}:
        stale.unlink()
    picture.draw(DOCS / "images" / "overview.png")
    pages["validation.md"] = validation_page.page(validation_page.results())
    pages["codes.md"] = codes.page()
    for name, text in pages.items():
        (DOCS / name).parent.mkdir(parents=True, exist_ok=True)
        (DOCS / name).write_text(text, "utf-8", newline="\n")
    print(f"Wrote {len(pages)} pages and a picture under {DOCS}.")


main()
