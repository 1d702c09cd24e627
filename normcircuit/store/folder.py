"""Writes a folder of results without harming other work."""

import json
import os
import shutil
import tempfile
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path

import numpy as np
import pandas as pd

from analysis.data.table import to_number
from normcircuit.errors import UsageError

#: Starts the name of whatever an interrupted job keeps in its folder.
UNFINISHED = "unfinished"

_STAGING = ".normcircuit-writing-"
_MOVING = ".normcircuit-moving"
_KEPT = [f"{UNFINISHED}.{kind}" for kind in ("jsonl", "lock", "blocks")]
_LITTER = (_STAGING, _MOVING, ".DS_Store", "Thumbs.db")


def check_output(
    folder: Path, manifest: str, overwrite: bool, resuming: bool = False
) -> list[Path]:
    """Refuse a folder that cannot take a result whose files are listed in `manifest`.

    Returns the files of the earlier result that is to be replaced. An unfinished job's files are
    in the way, unless the caller is `resuming` and so answers for them.
    """
    try:
        existing = next(p for p in (folder, *folder.absolute().parents) if os.path.lexists(p))
        if not existing.is_dir():
            raise UsageError(f"{existing} is not a folder; choose another output folder")
        with tempfile.TemporaryFile(dir=existing):
            pass
        held = sorted(
            p.name
            for p in folder.glob("*")
            if not p.name.startswith(_LITTER)
            and not (p.name == "figures" and p.is_dir() and not any(p.iterdir()))
        )
    except OSError as error:
        raise UsageError(f"cannot write to {folder}: {error.strerror}") from None
    # What a crash left half moved into place is ours, and is no result until its manifest arrives.
    moving = _moving(folder, manifest)
    held = [name for name in held if name not in {Path(file).parts[0] for file in moving}]
    if unfinished := [name for name in held if name in _KEPT]:
        if not resuming:
            raise UsageError(
                f"{folder} holds an unfinished job; repeat its command, or choose a new folder"
            )
        held = [name for name in held if name not in unfinished]
    if not held:
        return [folder / name for name in moving]
    try:
        earlier = json.loads((folder / manifest).read_bytes())
        listed, _ = set(earlier["files"]), earlier["format_version"]
    except (OSError, ValueError, KeyError, TypeError):
        raise UsageError(
            f"{folder} holds other work ({', '.join(held[:3])}{', ...' * (len(held) > 3)}); "
            "choose a new or empty folder"
        ) from None
    if not overwrite:
        raise UsageError(
            f"{folder} already holds a {Path(manifest).stem}; choose a new folder, or replace it "
            "with --overwrite (overwrite=True in Python)"
        )
    # Only what is really inside the folder can be matched, whatever the manifest says.
    return [folder / manifest, *(folder / name for name in files_in(folder) if name in listed)]


def _moving(folder: Path, manifest: str) -> list[str]:
    try:
        listed = json.loads((folder / _MOVING).read_bytes())[manifest]
        return (
            []
            if (folder / manifest).exists()
            else [name for name in files_in(folder) if name in listed]
        )
    except (OSError, ValueError, KeyError, TypeError):
        return []


def remove_abandoned(folder: Path) -> None:
    """Remove what a killed command was still writing. The caller must hold the folder's lock."""
    for scratch in folder.glob(f"{_STAGING}*"):
        shutil.rmtree(scratch, ignore_errors=True)


@contextmanager
def staged(folder: Path, manifest: str) -> Iterator[tuple[Path, list[Path]]]:
    """Give a folder to write in, and a list to fill with the files that may be replaced.

    Nothing changes until all is written and has somewhere to go. The manifest, which marks a
    whole result, arrives last.
    """
    try:
        folder.mkdir(parents=True, exist_ok=True)
        with tempfile.TemporaryDirectory(prefix=_STAGING, dir=folder) as scratch:
            staging, replaced = Path(scratch), list[Path]()
            yield staging, replaced
            written = sorted(files_in(staging), key=lambda name: name == manifest)
            for target in (folder / name for name in written):
                target.parent.mkdir(exist_ok=True)
                if os.path.lexists(target) and target not in replaced:
                    raise UsageError(
                        f"{target} is no part of the earlier result; move it away first"
                    )
            ours = [*written, *(path.relative_to(folder).as_posix() for path in replaced)]
            (folder / _MOVING).write_text(json.dumps({manifest: ours}), encoding="utf-8")
            for path in replaced:
                path.unlink(missing_ok=True)
            for name in written:
                (staging / name).replace(folder / name)
            (folder / _MOVING).unlink()
    except OSError as error:
        raise UsageError(f"cannot write to {error.filename or folder}: {error.strerror}") from None


@contextmanager
def new_result(
    folder: Path,
    manifest: str,
    record: Mapping[str, object],
    overwrite: bool,
    resuming: bool = False,
) -> Iterator[Path]:
    """Give a folder to write a whole result in, and finish it with a manifest of `record`."""
    check_output(folder, manifest, overwrite, resuming)
    with staged(folder, manifest) as (staging, replaced):
        yield staging
        text = json.dumps({**record, "files": files_in(staging)}, indent=2)
        (staging / manifest).write_text(text + "\n", encoding="utf-8")
        # Checked again because another command may have finished here meanwhile.
        replaced += check_output(folder, manifest, overwrite, resuming)


def files_in(folder: Path) -> list[str]:
    """Every file below a folder, by its path from there."""
    return sorted(p.relative_to(folder).as_posix() for p in folder.rglob("*") if p.is_file())


def write_table(table: pd.DataFrame, path: Path) -> None:
    """Write a CSV file in which no text can open as a spreadsheet formula."""
    table = table.copy(deep=False)
    for name, column in table.items():
        if column.dtype.kind == "O" and (
            risky := {c: _inert(c) for c in column.unique() if _inert(c) is not c}
        ):
            table[name] = column.replace(risky)
    table.rename(columns=_inert).to_csv(path, index=False, lineterminator="\n")


def as_written(cell: str) -> str:
    """Undo what `write_table` did to text that a spreadsheet would take for a formula."""
    return cell[1:] if _inert(cell[1:]) == cell else cell


def _inert(cell: object) -> object:
    risky = isinstance(cell, str) and cell.startswith(("=", "+", "-", "@", "\t", "\r"))
    return f"'{cell}" if risky and np.isnan(to_number(str(cell))) else cell
