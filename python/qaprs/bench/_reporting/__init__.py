"""Turns a campaign's stored results into figures, tables and plots. Runs nothing."""
