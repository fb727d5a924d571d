"""The figures, limits and page of the `report` command."""
