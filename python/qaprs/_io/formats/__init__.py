"""Files with a grammar of their own. `opening` tells which kind a file is."""
