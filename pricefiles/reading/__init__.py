"""From bytes to cells: the one place that unpacks, decodes, splits and trims input."""
