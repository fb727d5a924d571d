"""The hand-over to RTL: ROM images, parameters and golden vectors."""
