"""Models, and the one problem that each of them makes."""
