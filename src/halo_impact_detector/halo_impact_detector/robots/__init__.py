"""Robot descriptions: a model file and a short YAML each."""
