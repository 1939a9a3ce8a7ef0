"""ROS 2 and ROS 1 bags: their storage, their topics and their messages."""
