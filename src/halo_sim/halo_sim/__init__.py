"""MuJoCo simulation of one robot or a batch, driven by a policy.

Its interface is its verbs and its node. Every submodule is private and may change.
"""
