"""The Dagster instance that keeps a home's run history."""

import shutil
from pathlib import Path

import dagster as dg
from filelock import FileLock

from resil_pipeline.engine.shipped import DAGSTER_SETTINGS
from resil_pipeline.errors import explaining_disk_faults
from resil_pipeline.home.folder import Home, replacing

_SIGNS_OF_DAMAGE = ("not a database", "malformed", "no such table")


def instance_folder(home: Home) -> Path:
    """The folder, ready for use. History that is half made or damaged is started afresh."""
    folder = home.dagster_folder
    settings, ready = folder / "dagster.yaml", folder / "ready"
    folder.mkdir(parents=True, exist_ok=True)
    with FileLock(home.private / "dagster.lock"):
        if not settings.exists():
            with replacing(settings) as draft:
                shutil.copyfile(DAGSTER_SETTINGS, draft)
        if not ready.exists() or not _opens(folder):
            ready.unlink(missing_ok=True)
            for stored in filter(Path.is_dir, folder.iterdir()):
                shutil.rmtree(stored, ignore_errors=True)
            _opens(folder)
            ready.touch()
    return folder


def _opens(folder: Path) -> bool:
    try:
        with explaining_disk_faults(), dg.DagsterInstance.from_config(str(folder)) as instance:
            # Each store is made, or found damaged, on first use.
            instance.get_runs(limit=1)
            instance.get_asset_keys()
            instance.all_instigator_state()
    except Exception as error:
        if not any(sign in str(error) for sign in _SIGNS_OF_DAMAGE):
            raise
        return False
    return True
