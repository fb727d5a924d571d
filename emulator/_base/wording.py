"""Small helpers for messages."""


def counted(count: int, noun: str) -> str:
    return f"1 {noun}" if count == 1 else f"{count:,} {noun}s"


def runs_text(runs: list[list[int]], most: int) -> str:
    """Runs of numbers, each given by its first and its last."""
    words = [f"{first}-{last}" if last > first else str(first) for first, last in runs[:most]]
    more = f" and {len(runs) - most} more" if len(runs) > most else ""
    return ", ".join(words) + more if runs else "none"
