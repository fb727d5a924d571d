"""Tables of numbers, as CSV files, cubes and source code hold them."""
