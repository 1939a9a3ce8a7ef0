"""Listens to a Unitree G1 over DDS, through the vendor's SDK in a process of its own."""
