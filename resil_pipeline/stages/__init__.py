"""The pipeline itself: a folder for each stage, in which its tables are declared."""
