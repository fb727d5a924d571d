"""Look-up tables for a gamma or 3D LUT stage, from any kind of file that can hold one."""
