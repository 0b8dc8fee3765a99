"""What valid data are, stated as Great Expectations suites."""
