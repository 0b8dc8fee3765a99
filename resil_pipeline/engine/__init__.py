"""What a table is; building, checking and publishing. It knows no table of any stage by name."""
