"""The offline page of `halo replay --report`."""
