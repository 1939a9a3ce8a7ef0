"""The steps behind `halo build` and `halo fit`, in order."""
