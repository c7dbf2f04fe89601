"""From bytes to a grid of cells that know their place. Nothing here knows what they mean."""
