summary: >-
  Fish populations on a river network, a mesh or a raster, whose habitat follows the temperature,
  depth, velocity and grain size that other models set. The default trout is illustrative.
author: The fishbmi developers
version: 0.2.0
license: MIT
