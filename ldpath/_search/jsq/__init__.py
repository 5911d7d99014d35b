"""The splitting rules of join the shortest queue, which need no list of its regions."""
