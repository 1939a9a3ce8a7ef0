"""rosbag2 files: their storage, their topics and their messages."""
