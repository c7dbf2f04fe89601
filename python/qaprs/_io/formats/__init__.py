"""Files with a grammar of their own."""
