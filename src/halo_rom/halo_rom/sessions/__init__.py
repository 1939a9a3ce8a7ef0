"""What `halo replay` writes about a recording: a table of steps, a page and a bag."""
