"""The viewer, which shows the emulated panel in a window.

`app` runs the loop. It takes events from `platform`, `controls` applies them to `state`, and then
`painter` and `overlay` draw that state. Each profile on show is a `pane`. A `player` supplies
the pictures, and a `follower` keeps a pane's panel at the player's frame. import-linter keeps the
imports between these going in one direction.
"""
