"""Whether the published figures are those of today's inbox and settings."""

from resil_pipeline.engine.database import Database
from resil_pipeline.engine.fingerprints import digest
from resil_pipeline.errors import Refusal
from resil_pipeline.home import journal
from resil_pipeline.home.archive import Archive
from resil_pipeline.home.folder import Home
from resil_pipeline.home.inbox import digest_of
from resil_pipeline.home.last_refresh import last_refresh
from resil_pipeline.home.served_files import served_digests
from resil_pipeline.home.settings import Config
from resil_pipeline.home.settings_file import load_config
from resil_pipeline.home.suites import suite_digests

HOLD_CHECK = "no_file_is_held"
"""The check whose failure every answer must mention."""
UNCONFIRMED_CHECK = "no_open_outage_is_unconfirmed"
"""Another whose failure means that the figures cannot be relied on."""


def inputs_fingerprint(home: Home, config: Config, archive: Archive) -> str:
    given = config.model_dump(mode="json", exclude_defaults=True)
    # A home with none of these has the fingerprint that earlier releases gave it.
    more = [*served_digests(home, config), *filter(None, [journal.size(home, "announcements")])]
    if config.outlook.outline and (outline := home.root / config.outlook.outline).is_file():
        more.append(digest_of(outline))
    return digest(given, archive.state, suite_digests(home), *more)


def is_up_to_date(home: Home, database: Database, archive: Archive | None = None) -> bool | None:
    """None where nothing can tell: the file is of format 1, or was copied out of its home."""
    published = database.select("from publication")[0].get("inputs_fingerprint")
    if published is None or not (home.config_file.exists() or home.archive.exists()):
        return None
    try:
        config = load_config(home.config_file)
        return bool(published == inputs_fingerprint(home, config, archive or Archive(home)))
    except (Refusal, OSError):
        return False


def out_of_date_notices(home: Home, database: Database) -> list[str]:
    is_fresh, last = is_up_to_date(home, database), last_refresh(home)
    failure = f"The last refresh failed: {last.message}" if last and not last.is_success else None
    if is_fresh is not False:
        return [failure] if failure else []
    published_at = database.value("select published_at from publication")
    return [
        f"These figures, of {published_at:%Y-%m-%d %H:%M} UTC, are out of date: the inbox or the "
        f"settings have changed since. {failure or 'Refresh them with `resil run`.'}"
    ]


def hold_notices(database: Database, check: str = HOLD_CHECK) -> list[str]:
    query = "select message from check_results where check_name = ? and not is_passed"
    return [row["message"] for row in database.select(query, check)]
