"""Files that describe a real display: measurements, EDIDs and ICC profiles."""
