"""The bundle: its networks, its region and its files."""
