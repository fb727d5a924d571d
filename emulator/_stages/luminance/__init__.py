"""The built-in stages that scale codes which are linear in light, and so keep their colour."""
