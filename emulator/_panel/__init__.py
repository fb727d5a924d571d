"""The glass: the physical effects that turn drive codes into light.

Each module holds one effect's profile keys and its numpy twin. Its shader has the same name, in
shaders/panel. `model.py` puts them in order. Arrays here are (channels, rows, columns).
"""
