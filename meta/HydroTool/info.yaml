summary: >-
  Mean discharge, width, depth and velocity of Mid-Atlantic streams from drainage area, by the
  regressions of the US EPA's Hydro Tool.
author: The fishbmi developers
version: 0.2.0
license: MIT
