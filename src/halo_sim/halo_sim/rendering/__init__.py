"""Pictures, films and the viewer."""
