"""The closed forms of the four papers, one module a paper. They check the path solver, which never calls them."""
