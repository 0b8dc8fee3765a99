"""From the files to one accepted or rejected row for each of theirs."""
