"""The page, charts and exports. They read the published release, and never fit."""
