"""Reinforcement learning of the control policies."""
