"""The window files of the paper's replication package, in JSON and CSV."""

LABEL_NUMBERS = {"cycling": 1, "maybe": 0.5, "not_cycling": 0}
