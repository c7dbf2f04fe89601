"""Layouts in files, a module for each format. `files` is the way in."""
