"""Bringing a home of format 1 up to date. It only adds files, each by one rename, so a migration
that is killed goes on where it stopped."""

import os
from contextlib import suppress
from pathlib import Path

from resil_pipeline.engine.published import NotPublished, open_quietly
from resil_pipeline.home.folder import Home
from resil_pipeline.home.settings import Config
from resil_pipeline.home.versions import Note, read_versions


def migrate(home: Home, config: Config) -> None:
    """Give each version a note. Format 1 kept only an .accepted file beside those that were read.

    It did not record when they came, or how they were read. The last publication is no earlier,
    and has the settings that read them.
    """
    marks = (
        Path(folder, name)
        for folder, _, names in os.walk(home.archive)
        for name in names
        if name.endswith(".accepted")
    )
    if all(mark.with_suffix(".note").exists() for mark in marks):
        return
    unnoted = Note()
    with suppress(NotPublished), open_quietly(home) as database:
        unnoted.arrived_at = database.value("select published_at from publication")
        with suppress(ValueError):
            config = Config.model_validate(_without_defaults(dict(database.settings)))
    for name, own in read_versions(home.archive, unnoted).items():
        for version in own:
            if (
                not version.note_file.exists()
                and version.note_file.with_suffix(".accepted").exists()
            ):
                version.note.is_accepted = True
                version.note.same_name = config.records.same_name
                version.note.reading = config.reading(name).model_dump(mode="json")
                version.save_note()


def _without_defaults(settings: dict[str, object]) -> dict[str, object]:
    """[snapshots] is refused in a home of records if it is there at all, and shapes no reading."""
    return {key: value for key, value in settings.items() if key != "snapshots"}
