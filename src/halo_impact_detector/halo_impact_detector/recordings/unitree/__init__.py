"""The Unitree G1's LowState message, as it comes from a bag or from the robot."""
