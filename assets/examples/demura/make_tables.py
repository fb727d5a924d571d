"""Makes up a panel's mura, and works out the tables that remove it. Run it in this folder.

The panel's light is gain_map * (drive + offset_map) ** GAMMA. For that to be the same everywhere,
the stage must send drive = code * gain + offset. Both of its tables are in 4096ths.
"""

import numpy as np

GAMMA = 2.2
y, x = np.meshgrid((np.arange(18) + 0.5) / 18, (np.arange(32) + 0.5) / 32, indexing="ij")


def cloud(across, down, width, height):
    return np.exp(-(((x - across) / width) ** 2) - ((y - down) / height) ** 2)


# The light falls off towards the corners, and has one dark patch. That shows at every grey.
gain_map = 1 - 0.3 * ((x - 0.5) ** 2 + (y - 0.5) ** 2) - 0.14 * cloud(0.68, 0.36, 0.09, 0.16)
# Clouds and upright bands shift the drive by a few codes. That shows in dark greys.
clouds = cloud(0.24, 0.3, 0.11, 0.2) + cloud(0.8, 0.78, 0.08, 0.13) - cloud(0.4, 0.76, 0.12, 0.15)
offset_map = 0.016 * clouds + 0.003 * np.sin(47 * x) * np.cos(11 * x)
gain_map, offset_map = gain_map.round(3), offset_map.round(4)

# No place can be driven past its top, so white becomes as dim as the dimmest place.
white = (gain_map * (1 + offset_map) ** GAMMA).min()
gains = (white / gain_map) ** (1 / GAMMA)
# FRC takes the code 255 * 4 for full drive, and the stage shifts an offset up by 256 * 4.
offsets = -offset_map * 255 / 256

np.savetxt("gain_map.csv", gain_map, "%.3f", ",")
np.savetxt("offset_map.csv", offset_map + 0, "%.4f", ",")  # Adding 0 turns -0 into 0.
np.savetxt("gains.csv", np.rint(4096 * gains), "%d", ",")
np.savetxt("offsets.csv", np.rint(4096 * offsets), "%d", ",")
