"""Freezes a release under `tests/released`: `python -m tools.freeze COMMIT`.

The release's own code, taken from git, solves its examples, saves their designs and runs the code
blocks of its documentation.
"""

import io
import json
import os
import shutil
import subprocess
import sys
import tomllib
import zipfile
from pathlib import Path
from tempfile import TemporaryDirectory

from tools import DOCS, replay

RELEASED = DOCS.parent / "tests" / "released"


def freeze(commit: str) -> None:
    """Writes the folder of the release that a commit holds."""
    with TemporaryDirectory() as temporary:
        checkout, made = Path(temporary, "checkout"), Path(temporary, "made")
        version = _check_out(commit, checkout)
        if (RELEASED / version).exists():
            sys.exit(f"Release {version} is frozen already.")
        _copy_inputs(checkout, made)
        settings = {"PYTHONPATH": str(checkout), "MPLBACKEND": "agg", "STODOLA_NATIVE": "0"}
        command = [sys.executable, "-P", replay.__file__, str(made)]
        subprocess.run(command, env=os.environ | settings, check=True)
        _store(made, RELEASED / version)


def _check_out(commit: str, checkout: Path) -> str:
    """Unpacks a commit so that it counts as installed, and returns its version."""
    command = ["git", "archive", "--format=zip", commit]
    archive = subprocess.run(command, cwd=DOCS.parent, stdout=subprocess.PIPE, check=True).stdout
    zipfile.ZipFile(io.BytesIO(archive)).extractall(checkout)
    version = tomllib.loads((checkout / "pyproject.toml").read_text("utf-8"))["project"]["version"]
    metadata = checkout / f"stodola-{version}.dist-info" / "METADATA"
    metadata.parent.mkdir()
    metadata.write_text(f"Metadata-Version: 2.1\nName: stodola\nVersion: {version}\n", "utf-8")
    return version


def _copy_inputs(checkout: Path, made: Path) -> None:
    """Copies the examples, and the code blocks of each page without its prose."""
    shutil.copytree(checkout / "stodola" / "cases" / "examples", made / "examples")
    (made / "pages").mkdir()
    for page in (checkout / "README.md", *checkout.glob("docs/*.md")):
        if blocks := replay.blocks(page.read_text("utf-8")):
            code = "\n".join(f"```{language}\n{text}```\n" for language, text in blocks)
            (made / "pages" / page.name).write_text(code, "utf-8", newline="\n")


def _store(made: Path, folder: Path) -> None:
    """Keeps the files that no release has yet. The results name each file where it is kept."""
    results = json.loads((made / "results.json").read_text("utf-8"))
    lines = []
    for path in sorted(made.glob("*/*")):
        name = path.relative_to(made).as_posix()
        same = (old for old in RELEASED.glob(f"*/{name}") if old.read_bytes() == path.read_bytes())
        if (kept := next(same, None)) is None:
            (kept := folder / name).parent.mkdir(parents=True, exist_ok=True)
            shutil.copyfile(path, kept)
        # A saved design holds its own results. Any other file has a line for each of its points.
        for point, values in (results.get(name) or {"": {}}).items():
            rounded = {key: [float(f"{x:.8g}"), unit] for key, (x, unit) in values.items()}
            file = kept.relative_to(RELEASED).as_posix()
            lines.append(json.dumps({"file": file, "point": point, "values": rounded}) + "\n")
    (folder / "results.jsonl").write_text("".join(lines), "utf-8", newline="\n")


if __name__ == "__main__":
    if len(sys.argv) != 2:
        sys.exit(__doc__)
    freeze(sys.argv[1])
