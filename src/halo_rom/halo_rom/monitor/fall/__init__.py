"""The fall warning, which gives CRITICAL."""
