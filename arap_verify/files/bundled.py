"""The instances, certificates and published tables that ship with the package."""

from __future__ import annotations

from pathlib import Path

_PACKAGE = Path(__file__).parents[1]
# A wheel carries models/ inside the package; a source checkout has it beside the package.
FOLDER = _PACKAGE / "_models" if (_PACKAGE / "_models").is_dir() else _PACKAGE.parent / "models"


def bundled_models() -> list[str]:
    """The names that stand for an instance wherever a path is asked for."""
    return sorted(path.stem for path in FOLDER.glob("*.toml"))


def locate(source: str | Path, suffix: str) -> Path | None:
    """``source`` itself if it is a file, else the bundled file of that name, else None."""
    try:
        if (path := Path(source)).exists() and not path.is_dir():
            return path
    except (OSError, ValueError):
        return None
    names = (str(source), f"{source}{suffix}")
    return next((path for path in FOLDER.glob(f"*{suffix}") if path.name in names), None)
