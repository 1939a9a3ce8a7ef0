"""ROS 2 nodes. They convert messages and call the plain Python beside this package."""
