"""Whole runs in one process, without ROS."""
