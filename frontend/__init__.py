"""Pages, templates, figures, styles and scripts."""
