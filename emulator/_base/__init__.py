"""What every layer shares: errors, limits, the picture type and safe output."""
