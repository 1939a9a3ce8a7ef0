"""Closed-loop trials through the detector, in shards."""
