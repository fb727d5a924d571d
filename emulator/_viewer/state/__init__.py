"""What the window shows. The controls change this state, and the painter and overlay read it."""
