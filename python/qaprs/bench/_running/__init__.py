"""Runs a campaign's trials and stores their results. Knows nothing of reports."""
