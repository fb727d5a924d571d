"""The built-in stages that dim the backlight, and that raise the codes to make up for it."""
