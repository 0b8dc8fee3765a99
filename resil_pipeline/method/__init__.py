"""Fits, formulas and forecasts: pure functions that know no files, database or Dagster."""
