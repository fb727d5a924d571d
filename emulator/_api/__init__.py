"""What the commands do, as functions with arrays in and out."""
