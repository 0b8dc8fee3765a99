"""Choosing how a new home forms its events."""

from resil_pipeline.engine.database import Database
from resil_pipeline.method.chaining import RULES, as_settings, chained_shares, first_unchained_rule


def choose_event_rule(database: Database) -> tuple[dict[str, float], str | None]:
    """From parsed_outages: the settings for [events], and why, unless they are the paper's."""
    outages = database.frame("records/configuring/trial_outages")
    shares = chained_shares(outages, {})
    if shares.empty:
        return {}, None
    # Where nothing helps enough, the cap still helps most. The run then warns.
    rule = first_unchained_rule(outages) or RULES[1]
    return rule, (
        f"Events form with {as_settings(rule)}, under [events] in resil.toml. By the paper's rule "
        f"something is nearly always out: {shares.max():.0%} of a territory's outages would fall "
        "in events of over 14 days."
    )
