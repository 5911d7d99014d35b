"""The problem files that come with the package."""

from pathlib import Path

_PACKAGE = Path(__file__).resolve().parents[1]

SCHEMA_FILE = _PACKAGE / "problem.schema.json"


def bundled_problems() -> dict[str, Path]:
    """Each problem's name and its file: inside an installed package, or in `problems/` of a checkout."""
    installed = _PACKAGE / "_bundled"
    folder = installed if installed.is_dir() else _PACKAGE.parent / "problems"
    return dict(sorted((path.stem, path) for path in folder.glob("*.toml")))


def bundled_name(typed: str) -> str:
    """The name that `typed` would have among the bundled problems."""
    return typed.strip().lower().removesuffix(".toml")
