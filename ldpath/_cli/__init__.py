"""The command line, which only parses and prints. Each command is a module that defines `command`."""
