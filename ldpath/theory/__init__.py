"""The closed forms of the four papers. They check the path solver, which never calls them."""
