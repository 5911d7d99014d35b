"""Design questions that are answered by solving many problems: admission, splitting, head starts."""
