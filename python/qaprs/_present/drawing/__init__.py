"""Pictures of a layout: labelled boxes for some hundreds of locations, and heat maps above that."""
