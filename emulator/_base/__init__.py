"""What every layer shares: errors, limits, array and picture types, and the wording of messages."""
