"""Unitree's LowState message, as it comes from a bag or from the robot."""
