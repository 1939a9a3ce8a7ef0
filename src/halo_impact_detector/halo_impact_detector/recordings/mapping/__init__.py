"""The mapping of `--columns`, and what turns values as they were stored into samples."""
