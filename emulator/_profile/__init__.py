"""What a panel and a monitor are: validated, frozen, and loaded from TOML."""
