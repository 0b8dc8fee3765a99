"""Short names for the expectations that checks are made of."""

from great_expectations import expectations as gxe


def filled(column: str) -> gxe.Expectation:
    return gxe.ExpectColumnValuesToNotBeNull(column=column)


def absent(column: str) -> gxe.Expectation:
    return gxe.ExpectColumnValuesToBeNull(column=column)


def equal(one: str, other: str) -> gxe.Expectation:
    return gxe.ExpectColumnPairValuesToBeEqual(column_A=one, column_B=other)


def between(
    column: str, min_value: float | None = None, max_value: float | None = None
) -> gxe.Expectation:
    """Passes over nulls."""
    return gxe.ExpectColumnValuesToBeBetween(
        column=column, min_value=min_value, max_value=max_value
    )


def within(
    column: str, min_value: float | None = None, max_value: float | None = None
) -> list[gxe.Expectation]:
    return [filled(column), between(column, min_value, max_value)]


def positive(column: str) -> list[gxe.Expectation]:
    above = gxe.ExpectColumnValuesToBeBetween(column=column, min_value=0, strict_min=True)
    return [filled(column), above]
