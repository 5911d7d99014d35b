"""Results as text, HTML, JSON and pictures."""
