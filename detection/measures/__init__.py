"""The paper's statistics. Inside this package a block of windows is (days, windows)."""
