"""How good a study's labels are, and what they cost. Nothing here changes a label."""
