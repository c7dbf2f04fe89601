"""From the files of a problem to a `Problem`. `assemble` is the way in."""
