"""policy.yaml: a layout as a file that a person reads and edits."""
