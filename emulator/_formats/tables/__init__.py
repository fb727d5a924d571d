"""Tables of numbers in CSV files and source code, and the FRC and overdrive tables made of them.

`delimited` or `c_arrays` turns a file into a `Table`. A reader then gives the columns their meaning
with a `ColumnPicker`, which tells the user how the file was understood.
"""
