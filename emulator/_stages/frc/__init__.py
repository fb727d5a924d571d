"""frc: fewer bits, by raising some pixels one step in some frames."""
