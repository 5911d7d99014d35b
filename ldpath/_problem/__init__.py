"""A model with an event, and the files that hold them."""
