"""A study's kept reports, in Django's storage."""

from contextlib import suppress
from itertools import chain
from pathlib import Path
from typing import Any

from django.core.files import File
from django.core.files.storage import default_storage

import pricefiles
from jobs.engine import files
from labeling.models import Study

Manifest = dict[str, Any]
GROWING = ("files", "joins")  # the entries of a manifest that lengthen with the history


def manifest(study: Study) -> Manifest | None:
    latest = study.imports.filter(manifest__isnull=False)
    return latest.values_list("manifest", flat=True).first()


def settings(study: Study) -> dict[str, Any]:
    """The options that the study's first price files fixed."""
    return (manifest(study) or {}).get("settings", {})


def load(study: Study) -> pricefiles.Kept | None:
    found = manifest(study)
    if found is None:
        return None
    return pricefiles.Kept(found, lambda name: default_storage.open(f"{_folder(study)}/{name}"))


def save(study: Study, name: str, path: Path) -> None:
    with path.open("rb") as stream:
        default_storage.save(f"{_folder(study)}/{name}", File(stream))


def shortened(earlier: Manifest | None, later: Manifest | None) -> Manifest | None:
    """`earlier` without the files and joins that `later` has too, and with those it `added`."""
    if not (earlier and later):
        return earlier
    short: Manifest = earlier | {"added": {}}
    for key in (key for key in GROWING if key in earlier and key in later):
        before, after = earlier[key], later[key]
        short[key] = {name: each for name, each in before.items() if after.get(name) != each}
        short["added"][key] = [name for name in after if name not in before]
    return short


def restored(short: Manifest | None, later: Manifest | None) -> Manifest | None:
    """The reverse of `shortened`. A manifest that was kept whole stays as it is."""
    if not (short and later):
        return short
    whole = dict(short)
    for key, added in whole.pop("added", {}).items():
        whole[key] = later[key] | short[key]
        for name in added:
            del whole[key][name]
    return whole


def sweep(study: Study) -> None:
    """Delete what a failed import left, and what no undo could bring back."""
    manifests = chain.from_iterable(study.imports.values_list("manifest", "earlier_manifest"))
    needed = {name for each in manifests if each for name in each["files"].values()}
    with suppress(FileNotFoundError):
        for name in set(default_storage.listdir(_folder(study))[1]) - needed:
            files.discard(f"{_folder(study)}/{name}")


def _folder(study: Study) -> str:
    return f"{files.folder(study)}/reports"
