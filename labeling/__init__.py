"""Studies, members, windows, gold, the gate, the queue, labels and agreement."""
