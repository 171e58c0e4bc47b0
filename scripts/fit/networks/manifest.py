"""The record beside the weights: each file's hash, its score, and the runs that made it."""

import hashlib
import json
from pathlib import Path
from typing import Any

NAME = "manifest.json"


def digest(path: Path) -> str:
    return hashlib.sha256(path.read_bytes()).hexdigest()


def runs(weights: Path) -> list[dict[str, Any]]:
    return list(_read(weights.parent).get(weights.name, {}).get("runs", []))


def record(weights: Path, made_by: list[dict[str, Any]], score: str) -> None:
    entries = _read(weights.parent)
    entries[weights.name] = {"sha256": digest(weights), "score": score, "runs": made_by}
    (weights.parent / NAME).write_text(json.dumps(dict(sorted(entries.items())), indent=2) + "\n")


def _read(folder: Path) -> dict[str, Any]:
    return dict(json.loads((folder / NAME).read_text())) if (folder / NAME).exists() else {}
