"""From the files on disk to the `raw` schema."""
