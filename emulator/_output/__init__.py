"""What a back end is asked for, and how light maps onto the monitor."""
