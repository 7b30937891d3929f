"""The flow's tasks. They hand on small values, and keep their tables in the database being built.

The slow libraries are imported inside the tasks, so that a night with no change does without them.
"""
