"""What HALO publishes, as plain fields. The nodes send them, and `halo replay` records them."""
