"""Records, writes and reads captures, with their manifests."""
